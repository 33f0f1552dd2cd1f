"""Report forms: read, confirmed and sealed."""
