"""Version 1. Scripts rely on it: add routes and fields, never rename or remove them."""
