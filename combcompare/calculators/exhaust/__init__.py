"""Work out what the readings of an analyser or a test bench show."""
