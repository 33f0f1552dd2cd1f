"""Tables, figures, documents and releases."""
