"""Uncertainty budgets and attachments."""
