"""What an evaluation stores: its inputs (the snapshot) and its results (the outcome). No Django."""
