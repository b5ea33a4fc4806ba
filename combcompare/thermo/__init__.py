"""Species polynomials and equilibrium constants, as arrays."""
