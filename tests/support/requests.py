"""Requests for jobs that do not simply succeed."""

LONG_SIMULATION = {
    "parameter_set": "synthetic",
    "paths": 1_000_000,
    "horizon": 100,
    "outputs": [{"type": "life_expectancy", "basis": "cohort"}],
}
RISKLESS = {  # a bond on it has no equilibrium
    "ages": [60, 89],
    "years": [2009, 2009],
    "process": {"type": "random_walk", "start": [-3.3, 0.11], "drift": [-0.03, 0], "covariance": [[0, 0], [0, 0]]},
}
