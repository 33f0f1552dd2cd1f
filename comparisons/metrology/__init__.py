"""Uncertainty budgets, measurement models and calibration curves. No Django."""
