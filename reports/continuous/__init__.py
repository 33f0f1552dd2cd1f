"""A continuous audit: each visit gets its own report, and the comparison stays open.

Such a report is a `ReportVersion` with a `visit`. It keeps its own snapshot and outcome.
"""
