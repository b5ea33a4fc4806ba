"""Work out fuel sheets, reactions, exhaust gas and the readings of a test bench."""
