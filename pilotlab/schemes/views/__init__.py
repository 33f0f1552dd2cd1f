"""The pages of a scheme."""
