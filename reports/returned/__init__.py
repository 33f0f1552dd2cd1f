"""Reads the files that come back: an edited Word file, and a signed PDF. No Django here."""
