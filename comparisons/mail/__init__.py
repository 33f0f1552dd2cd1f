"""Mail to the people of a comparison."""
