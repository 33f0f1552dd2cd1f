"""Messages between the staff and each lab. They can point into every other app."""
