"""The protocol on paper, with its blank forms."""
