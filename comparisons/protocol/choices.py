"""What a protocol can announce about the evaluation. The keys are those that `analysis` reads."""

METHODS = {
    "weighted-mean": "Weighted mean (Cox’s procedure A)",
    "median-mc": "Median by Monte Carlo (Cox’s procedure B)",
    "mean": "Arithmetic mean",
    "median": "Median",
    "cutoff": "Weighted mean with cut-off",
    "mandel-paule": "Mandel-Paule",
    "dersimonian-laird": "DerSimonian-Laird",
    "reml": "Restricted maximum likelihood",
    "power-moderated": "Power-moderated mean",
    "bayes": "Hierarchical Bayes",
    "linear-pool": "Linear pool",
    "gls": "Generalised least squares",
    "reference-lab": "Reference laboratory",
    "assigned": "Assigned value",
    "algorithm-a": "Robust mean (Algorithm A)",
}
EXCLUSIONS = {
    "none": "No exclusion by test",
    "sequential": "Sequential exclusion",
    "lcs": "Largest consistent subset",
}
PILOT_RUNS = {"first": "Its first run", "last": "Its last run", "mean": "The mean of its runs"}
