"""Gaps, their causes, and the ranges in which a method holds."""
