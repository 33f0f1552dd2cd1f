"""What a protocol can announce about the evaluation. The keys are those that `analysis` reads."""

# Titles by name. `analysis` declares the methods, and fills this in when Django starts.
METHODS: dict[str, str] = {}
EXCLUSIONS = {
    "none": "No exclusion by test",
    "sequential": "Sequential exclusion",
    "lcs": "Largest consistent subset",
}
PILOT_RUNS = {"first": "Its first run", "last": "Its last run", "mean": "The mean of its runs"}
COMBINATIONS = {
    "relative": "The mean of its relative differences from the pilot",
    "absolute": "The mean of its absolute differences from the pilot",
}
