"""An evaluation as it is shown on pages, in the terminal, the API and reports."""
