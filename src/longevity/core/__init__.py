"""Numerics only: dataset -> model fit -> process -> parameter set -> paths -> outputs."""
