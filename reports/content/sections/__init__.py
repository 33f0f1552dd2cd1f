"""What the facts and the evaluation contribute to each section of the report."""
