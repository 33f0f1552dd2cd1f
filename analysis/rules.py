"""The version of the rules by which results are evaluated.

An outcome records the version that made it, and `pilotlab verify` recomputes it by that one. So a
correction that changes a stored figure or finding raises `RULES`, and keeps the earlier rule for
the earlier version. docs/methods.md says how the versions differ.
"""

FIRST_RULES = 1
RULES = 2
