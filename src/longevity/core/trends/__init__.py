"""Piecewise-linear trends, variance regimes and outliers in one period index."""
