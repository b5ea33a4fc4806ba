"""Fuels, oxidizers and cases, turned into element amounts and energy."""
