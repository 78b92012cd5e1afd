"""Compiled loops from index paths to life tables. Paths are the last axis, so that every loop vectorises."""

import numpy as np

from longevity.core.arrays import Floats, Ints, kernel

_ROUNDER = 6755399441055744.0  # adding 1.5 x 2^52 leaves the nearest integer in the low bits


@kernel
def _exp(x: float) -> float:
    """exp to about 1e-15 relative, saturating at +-700. The C library's exp stops a loop from vectorising."""
    x = -700.0 if x < -700.0 else (700.0 if x > 700.0 else x)
    shifted = x * 1.4426950408889634 + _ROUNDER
    whole = shifted - _ROUNDER
    r = x - whole * 0.6931471803691238 - whole * 1.9082149292705877e-10
    r2 = r * r
    r4 = r2 * r2
    low = 1 + r + r2 * (1 / 2 + r * (1 / 6))
    middle = 1 / 24 + r * (1 / 120) + r2 * (1 / 720 + r * (1 / 5040))
    high = 1 / 40320 + r * (1 / 362880) + r2 * (1 / 3628800 + r * (1 / 39916800)) + r4 * (1 / 479001600)
    power = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return float((low + r4 * (middle + r4 * high)) * power)


@kernel
def fill_predictor(out: Floats, ages: Ints, years: Ints, terms: Floats, drivers: Floats, cohorts: Floats) -> None:
    """out (cells, paths) for the cells at positions (ages[i], years[i]).

    terms is (groups, ages, 3 + indexes): level in year 0, yearly trend, cohort loading, then the loadings.
    Each group is an equal run of paths. drivers is (years, indexes, paths). cohorts is (birth years, paths),
    starting with the oldest age in year 0, or empty.
    """
    size = out.shape[1] // len(terms)
    for cell in range(len(ages)):
        age, year = ages[cell], years[cell]
        for group in range(len(terms)):
            own, start = terms[group, age], group * size
            row, index = out[cell, start : start + size], drivers[year, 0, start : start + size]
            level, loading = own[0] + own[1] * year, own[3]
            for path in range(size):
                row[path] = level + loading * index[path]
            for i in range(1, drivers.shape[1]):
                index, loading = drivers[year, i, start : start + size], own[3 + i]
                for path in range(size):
                    row[path] += loading * index[path]
            if len(cohorts):
                index, loading = cohorts[year + terms.shape[1] - 1 - age, start : start + size], own[2]
                for path in range(size):
                    row[path] += loading * index[path]


@kernel
def predictor_to_survival(cells: Floats, is_log: bool) -> None:
    """In place. Both forms lie within 0 and 1 for any predictor."""
    for cell in range(len(cells)):
        row = cells[cell]
        if is_log:
            for path in range(len(row)):
                row[path] = _exp(row[path])
            for path in range(len(row)):
                row[path] = _exp(-row[path])
        else:
            for path in range(len(row)):
                row[path] = 1 / (1 + _exp(row[path]))


@kernel
def fill_line_survival(out: Floats, distances: Floats, years: Ints, lines: Floats, is_kannisto: bool) -> None:
    """out (cells, paths) where logit q, or logit m for Kannisto, is level + slope x distance in age.

    lines is (years, 2, paths). Along one year's ages the odds grow by a constant factor, which saves the exp.
    """
    paths = out.shape[1]
    odds, growth, run = np.empty(paths), np.empty(paths), 0
    for cell in range(len(years)):
        level, slope, row = lines[years[cell], 0], lines[years[cell], 1], out[cell]
        follows = cell > 0 and years[cell] == years[cell - 1] and distances[cell] == distances[cell - 1] + 1
        run = run + 1 if follows else 0
        if run == 0:
            distance = distances[cell]
            for path in range(paths):
                odds[path] = _exp(level[path] + slope[path] * distance)
                row[path] = 1 / (1 + odds[path])
        else:
            if run == 1:
                for path in range(paths):
                    growth[path] = _exp(slope[path])
            for path in range(paths):
                odds[path] *= growth[path]
                row[path] = 1 / (1 + odds[path])
        if is_kannisto:
            for path in range(paths):
                row[path] = _exp(row[path] - 1)


@kernel
def years_lived(survival: Floats) -> Floats:
    """(paths,): expected years lived over successive one-year survival probabilities (cells, paths).

    Deaths fall evenly within a year of age, so those who die in it live half of it.
    """
    paths = survival.shape[1]
    alive, lived = np.ones(paths), np.full(paths, 0.5)
    for cell in range(len(survival)):
        row = survival[cell]
        for path in range(paths):
            alive[path] *= row[path]
            lived[path] += alive[path]
    return lived - 0.5 * alive


@kernel
def line_survivors(line: Floats, distance: float, count: int) -> tuple[Floats, Floats]:
    """Survivors after `count` ages of one year, and their sum over those ages, where logit q is a line.

    line is (2, paths). This is the common case and division is its cost, so four ages share one.
    """
    level, slope, paths = line[0], line[1], line.shape[1]
    odds, growth, alive, total = np.empty(paths), np.empty(paths), np.ones(paths), np.zeros(paths)
    for path in range(paths):
        odds[path] = _exp(level[path] + slope[path] * distance)
    for path in range(paths):
        growth[path] = _exp(slope[path])
    for _ in range(count // 4):
        for path in range(paths):
            first = odds[path]
            second = first * growth[path]
            third = second * growth[path]
            fourth = third * growth[path]
            odds[path] = fourth * growth[path]
            last_one = 1 + _capped(fourth)
            last_two = last_one * (1 + _capped(third))
            last_three = last_two * (1 + _capped(second))
            alive[path] /= last_three * (1 + _capped(first))
            total[path] += alive[path] * (1 + last_one + last_two + last_three)
    for _ in range(count % 4):
        for path in range(paths):
            alive[path] /= 1 + odds[path]
            total[path] += alive[path]
            odds[path] *= growth[path]
    return alive, total


@kernel
def _capped(odds: float) -> float:
    """Death is certain long before this, and a product of four cannot overflow."""
    return odds if odds < 1e60 else 1e60
