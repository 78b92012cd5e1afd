"""Compiled loops over policies and paths. `survival` is always (years, paths), along one cohort's diagonal."""

import numpy as np

from longevity.core.arrays import Floats, Ints, kernel

_FEW_LIVES = 40  # up to here, drawing each life's year of death is faster than a binomial draw a year


@kernel
def add_payments(
    totals: Floats, groups: Ints, patterns: Ints, amounts: Floats, starts: Ints, ends: Ints, growth: Floats
) -> None:
    """totals (groups, patterns, years) += what each policy pays in each year if nobody dies."""
    for policy in range(len(groups)):
        row, amount = totals[groups[policy], patterns[policy]], amounts[policy]
        for year in range(starts[policy], min(ends[policy], len(row))):
            row[year] += amount
            amount *= growth[policy]


@kernel
def _scaled(survival: float, multiplier: float) -> float:
    """The multiplier acts on q. Certain death, as at the table's last age, stays certain."""
    scaled = 1 - multiplier * (1 - survival)
    return scaled if scaled > 0 and survival > 0 else 0.0


@kernel
def add_expected_flows(flows: Floats, survival: Floats, multipliers: Floats, weights: Floats) -> None:
    """flows (2, years, paths): payments and their present values.

    weights is (groups, 2, years, 2): for both of those, the worth of being alive at a year's start and end.
    """
    paths = survival.shape[1]
    before, after = np.empty(paths), np.empty(paths)
    for group in range(len(multipliers)):
        after[:] = 1.0
        multiplier = multipliers[group]
        for year in range(len(survival)):
            before, after, row = after, before, survival[year]
            for path in range(paths):
                after[path] = before[path] * _scaled(row[path], multiplier)
            for kind in range(2):
                total, start, end = flows[kind, year], weights[group, kind, year, 0], weights[group, kind, year, 1]
                for path in range(paths):
                    total[path] += start * before[path] + end * after[path]


@kernel
def add_random_flows(
    flows: Floats,
    survival: Floats,
    multipliers: Floats,
    weights: Floats,
    bounds: Ints,
    amounts: Floats,
    counts: Ints,
    generator: np.random.Generator,
) -> None:
    """The same with every life's year of death drawn. Weights are per unit of amount.

    The policies of a group are bounds[group] up to bounds[group + 1].
    """
    years = len(survival)
    alive, dying = np.ones(years + 1), np.empty(years + 1)
    for path in range(survival.shape[1]):
        for group in range(len(multipliers)):
            if group == 0 or multipliers[group] != multipliers[group - 1]:
                for year in range(years):
                    alive[year + 1] = alive[year] * _scaled(survival[year, path], multipliers[group])
            dying[:] = 0.0
            for policy in range(bounds[group], bounds[group + 1]):
                left = counts[policy]
                if left > _FEW_LIVES:
                    for year in range(years):
                        if left:
                            deaths = generator.binomial(left, 1 - alive[year + 1] / alive[year])
                            dying[year] += amounts[policy] * deaths
                            left -= deaths
                    dying[years] += amounts[policy] * left
                    continue
                for _ in range(left):
                    draw, lived = generator.random(), 0
                    for year in range(years):
                        lived += alive[1 + year] > draw
                    dying[lived] += amounts[policy]
            after = dying[years]
            for year in range(years - 1, -1, -1):
                before = after + dying[year]
                for kind in range(2):
                    worth = weights[group, kind, year]
                    flows[kind, year, path] += worth[0] * before + worth[1] * after
                after = before
