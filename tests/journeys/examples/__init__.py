"""Whole comparisons, each taken from an empty installation to its final report."""
