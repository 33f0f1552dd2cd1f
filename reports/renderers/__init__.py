"""Documents and evaluations as files."""
