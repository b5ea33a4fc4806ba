"""The hand methods, one to a module: NumPy arrays in, arrays out."""
