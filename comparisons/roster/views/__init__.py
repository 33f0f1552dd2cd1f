"""The pages of labs and people."""
