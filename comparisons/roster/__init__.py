"""The labs and people of a comparison, their roles and codes."""
