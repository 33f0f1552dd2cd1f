"""Spreadsheet formats. These modules run in a child process only: see `files.load`."""
