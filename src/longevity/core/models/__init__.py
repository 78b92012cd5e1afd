"""One fitter for the age-period-cohort family; each model is a small preset."""
