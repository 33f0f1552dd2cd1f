"""Every change to a scheme."""
