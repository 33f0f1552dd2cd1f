"""The pages on which a pilot or an analyst evaluates a comparison."""
