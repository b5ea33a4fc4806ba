"""Find a flame's temperature by the hand methods, each of which has a module of its own."""
