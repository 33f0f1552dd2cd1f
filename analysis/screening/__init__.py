"""Asking a lab to check its numbers, without saying why."""
