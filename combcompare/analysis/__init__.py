"""Find the gaps, their causes, and the ranges in which a method holds."""
