"""A document as plain data, with nothing in it that belongs to one output format."""
