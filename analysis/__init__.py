"""The pilot's decisions, and evaluations."""
