"""A comparison: its protocol, roster, circulation and submissions."""
