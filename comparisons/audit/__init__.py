"""The audit log: a chain of events, which seals the rows that must not change."""
