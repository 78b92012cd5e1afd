"""Identifiability constraints. Each only moves a pattern from one term to another, so no rate changes.

Over the fitted years and cohorts:
  * an estimated loading sums to 1 over ages;
  * the cohort effect is orthogonal to every polynomial in the birth year that the other terms can absorb;
  * with an age level, each index has mean 0; with an age trend, it has no linear trend either.
"""

from dataclasses import replace

import numpy as np

from longevity.core.arrays import Bools, Floats
from longevity.core.errors import NumericalError
from longevity.core.models.terms import Structure, Terms


def constrain(terms: Terms, structure: Structure, fitted_years: Bools, fitted_cohorts: Bools) -> Terms:
    axes = terms.axes
    scale = np.ones(len(terms.k))
    scale[structure.estimated_loadings] = terms.b[:, structure.estimated_loadings].sum(axis=0)
    b, k, g = terms.b / scale, terms.k * scale[:, None], terms.g
    # Functions of time that the age terms multiply: (years, 0 to 2).
    time_basis = np.vander(axes.time, 2, increasing=True)[:, [structure.age_level, structure.age_trend]]
    to_age_terms = np.linalg.pinv(time_basis[fitted_years])
    moved = np.zeros((len(axes.ages), time_basis.shape[1]))

    if structure.cohort:
        born = (axes.cohorts - axes.cohorts[fitted_cohorts].mean()) / len(axes.cohorts)
        powers = np.vander(born, structure.cohort.absorbed_degree + 1)
        polynomial = powers @ np.linalg.lstsq(powers[fitted_cohorts], g[fitted_cohorts])[0]
        g = g - polynomial
        pattern = terms.b0[:, None] * polynomial[axes.cohort_of]
        moved += pattern[:, fitted_years] @ to_age_terms.T
        k = k + np.linalg.lstsq(b, pattern - moved @ time_basis.T)[0]

    index_trends = k[:, fitted_years] @ to_age_terms.T
    k = k - index_trends @ time_basis.T
    moved += b @ index_trends
    a = terms.a + moved[:, 0] if structure.age_level else terms.a
    d = terms.d + moved[:, -1] if structure.age_trend else terms.d
    constrained = replace(terms, a=a, d=d, b=b, k=k, g=g)
    _check_unchanged(terms.eta, constrained.eta)
    return constrained


def _check_unchanged(before: Floats, after: Floats) -> None:
    if not np.abs(after - before).max() <= 1e-7 * (1 + np.abs(before).max()):
        raise NumericalError(
            "The model's terms cannot be put in their standard form on this data.",
            field="model",
            remedy="Choose other ages, or a simpler model.",
        )
