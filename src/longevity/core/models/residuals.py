"""Deviance residuals, cell by cell and by age, year and cohort."""

import numpy as np

from longevity.core.arrays import Floats, Ints, nullable
from longevity.core.errors import NumericalError
from longevity.core.models.problem import Problem
from longevity.core.schema import Schema


class ResidualGroup(Schema):
    value: int
    """The age, the year or the birth year."""
    cells: int
    mean: float
    root_mean_square: float


class Residuals(Schema):
    ages: list[int]
    years: list[int]
    residuals: list[list[float | None]]
    """A row per age; null where a cell has no weight. Their squares sum to the deviance."""
    dispersion: float
    """The deviance per degree of freedom. Divide the residuals by its root to standardise them."""
    by_age: list[ResidualGroup]
    by_year: list[ResidualGroup]
    by_cohort: list[ResidualGroup]


def deviance_residuals(problem: Problem, predictor: Floats) -> Residuals:
    weighted, (ages, years) = problem.weights > 0, (problem.axes.ages, problem.axes.years)
    with np.errstate(all="ignore"):
        residuals = problem.likelihood(problem.weights).residuals(np.where(weighted, predictor, 0.0))
        residuals *= np.sqrt(problem.weights)
    if not np.abs(residuals).max() < 1e150:
        raise NumericalError(
            "The parameter set has no finite residuals on the dataset that it names as its source.",
            field="id",
            remedy="Calibrate again, or import the document as it was exported.",
        )
    rows, columns = np.nonzero(weighted)
    return Residuals(
        ages=ages.tolist(),
        years=years.tolist(),
        residuals=nullable(np.where(weighted, residuals, np.nan)),
        dispersion=np.sum(residuals**2) / (weighted.sum() - problem.parameter_count),
        by_age=_groups(ages[rows], residuals[weighted]),
        by_year=_groups(years[columns], residuals[weighted]),
        by_cohort=_groups(years[columns] - ages[rows], residuals[weighted]),
    )


def _groups(labels: Ints, residuals: Floats) -> list[ResidualGroup]:
    values, members, counts = np.unique(labels, return_inverse=True, return_counts=True)
    means, squares = (np.bincount(members, residuals**power) / counts for power in (1, 2))
    return [
        ResidualGroup(value=value, cells=count, mean=mean, root_mean_square=np.sqrt(square))
        for value, count, mean, square in zip(values, counts, means, squares, strict=True)
    ]
