"""Find the reference. Cantera solves the gas, we solve the graphite, and the two are proved together."""
