"""The pages of the Reports tab, and the public page."""
