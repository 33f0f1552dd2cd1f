"""Rounds that share members, under one provider. No round knows of its scheme."""
