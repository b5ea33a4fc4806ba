"""The reference: Cantera's Gibbs minimisation, on the species that matter, with every answer proved."""
