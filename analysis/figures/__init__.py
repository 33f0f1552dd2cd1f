"""Charts and formulas: described as plain data, drawn by Matplotlib."""
