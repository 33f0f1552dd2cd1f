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
UNCERTAINTIES = {"required": "Required", "optional": "Optional", "none": "Not asked for"}
LIMITS = {
    "refused": "Not accepted",
    "leave-out": "Listed, left out of the statistics, and not scored",
    "limit": "Taken as the limit",
    "half-limit": "Taken as half of an upper limit",
}
SCORES = {
    "en": "En",
    "z-or-z-prime": "z, or z′ where the assigned value’s uncertainty is above 0.3 σ_pt",
    "z": "z",
    "z-prime": "z′",
    "zeta": "ζ",
    "percent": "The deviation in per cent",
}
