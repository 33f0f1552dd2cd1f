"""The arithmetic of a schedule: a plan and a change in, a new plan out. No Django, no clock."""
