"""What is measured, on what, where and how."""
