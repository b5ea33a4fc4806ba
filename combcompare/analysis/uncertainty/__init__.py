"""Carry the uncertainty of the inputs through to the answers."""
