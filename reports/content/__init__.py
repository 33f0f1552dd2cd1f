"""What a report says: facts, evaluations and prose in, a document out."""
