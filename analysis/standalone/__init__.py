"""Evaluating a table of results by itself, for `pilotlab evaluate`. No Django."""
