"""What a report prints of the series that are shown as a round of a proficiency test."""
