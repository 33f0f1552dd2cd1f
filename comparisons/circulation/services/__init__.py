"""Writes: `schedule` plans, `dates` keeps what happened, `checklists`, `incidents`, `events`."""
