"""The kinds of job, as the client knows them without importing the service."""

ROUTES = {
    "calibration": "calibrations",
    "related_calibration": "related-calibrations",
    "hmd_download": "hmd-downloads",
    "simulation": "simulations",
    "break_test": "break-tests",
    "comparison": "comparisons",
    "backtest": "backtests",
    "valuation": "valuations",
    "capital": "capital",
    "hedge": "hedges",
    "bond_price": "bond-prices",
    "recalibration": "recalibrations",
}
