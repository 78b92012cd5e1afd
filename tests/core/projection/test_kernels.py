"""Against NumPy in long double, where the platform has it."""

import numpy as np
import pytest

from longevity.core.projection import kernels

EXTREMES = [0.0, -0.0, 5e-324, 700, -700, 710, -746, 1e300, -1e300, np.inf, -np.inf, np.nan]
WHOLE_RANGE = np.concatenate([np.linspace(-720, 720, 20_001), np.linspace(-12, 3, 20_001), EXTREMES])
NONE = np.empty((0, 2))


def assert_close(values, expected, relative, absolute=0.0):
    np.testing.assert_allclose(values, np.float64(expected), rtol=relative, atol=absolute, equal_nan=True)


def saturated_exp(values):
    return np.exp(np.clip(np.longdouble(values), -700, 700))


def exponentials(levels, loadings, index, *, stepping, trends=0.0, years=None):
    """(ages, paths) from an index (years, paths), and the reference."""
    terms = np.zeros((1, len(levels), 4))
    terms[0, :, 0], terms[0, :, 1], terms[0, :, 3] = levels, trends, loadings
    years = np.zeros(len(levels), np.int64) if years is None else years
    out = np.empty((len(levels), index.shape[1]))
    with np.errstate(invalid="ignore", over="ignore"):
        least, most = index.min(axis=1) / 2, index.max(axis=1) / 2
        ranges = np.column_stack([most + least, most - least]) if stepping else NONE
        kernels.fill_exponentials(out, np.arange(len(levels)), years, terms, index[:, None].copy(), NONE, ranges)
        level, trend, _, loading = np.longdouble(terms[0]).T[..., None]
        return out, saturated_exp(level + trend * years[:, None] + loading * index[years])


def test_exp_over_the_whole_range():
    assert_close(*exponentials([0.0], [1.0], WHOLE_RANGE[None], stepping=False), 1e-15)


@pytest.mark.parametrize("widest", [0, 1e-9, 0.003, 0.00599, 0.00601, 0.02099, 0.02101, 0.04999, 0.05001, 0.5, 30])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_step_between_ages_either_side_of_each_limit(widest, sign):
    index = np.linspace(-7, -3, 1001)[None]
    assert_close(
        *exponentials([-1.0, -0.9], [0.1, 0.1 + sign * widest / 2], index, stepping=True),
        3e-14 if widest > 1 else 6e-15,
    )


@pytest.mark.parametrize("widest", [0.00599, 0.02099, 0.04999])
def test_errors_that_all_lean_one_way_stay_small_over_a_whole_table(widest):
    ages, index = np.arange(131), np.linspace(-1, 1, 1001)[None]
    assert_close(*exponentials(-10 + 0.08 * ages, widest * ages, index, stepping=True), 1e-12)


def test_steps_follow_age_trends_and_start_anew_in_each_year():
    generator = np.random.default_rng(1)
    levels, loadings, trends = generator.normal([[-4], [0.03], [-0.02]], [[1], [0.002], [0.01]], (3, 12))
    index, years = generator.normal(-20, 2, (3, 100)), np.array([2, 2, 2, 0, 0, 1, 2, 2, 1, 1, 1, 0])
    assert_close(*exponentials(levels, loadings, index, stepping=True, trends=trends, years=years), 3e-14)


@pytest.mark.parametrize("wild", EXTREMES)
def test_one_wild_path_spoils_no_other(wild):
    index = np.array([[-1, 0.5, wild, 2]])
    assert_close(*exponentials([-4.0, -3.9, -3.8], [0.03, 0.031, 0.031], index, stepping=True), 2e-14)


@pytest.mark.parametrize("wild", EXTREMES)
def test_one_wild_age_spoils_no_other(wild):
    index = np.array([[-1, 0.5, 2]])
    assert_close(*exponentials([-4.0, wild, -3.8, -3.7], [0.03] * 4, index, stepping=True), 1e-13)


@pytest.mark.parametrize(("age", "year"), [(-1, 0), (2, 0), (0, -1), (0, 3)])
def test_cells_outside_the_arrays_are_refused(age, year):
    cells = (np.empty((1, 4)), np.array([age]), np.array([year]), np.zeros((1, 2, 4)), np.zeros((3, 1, 4)), NONE)
    with pytest.raises(IndexError):
        kernels.fill_exponentials(*cells, NONE)
    with pytest.raises(IndexError):
        kernels.fill_predictor(*cells)


@pytest.mark.parametrize("most", [1e-10, 0.34, 0.35, 800])
@pytest.mark.parametrize("last", [0, np.inf, np.nan])
def test_survival_from_rates(most, last):
    rates = np.append(np.linspace(0, most, 5001), last)[None]
    expected = saturated_exp(-rates)
    kernels.rates_to_survival(rates)
    assert_close(rates, expected, 1e-15)
    assert not (rates > 1).any()


@pytest.mark.parametrize("is_log", [True, False])
def test_logits_of_rates(is_log):
    cells, predictor = WHOLE_RANGE[None].copy(), np.longdouble(WHOLE_RANGE)
    log_rates = np.minimum(predictor if is_log else np.log(np.log1p(saturated_exp(predictor))), np.log(0.99))
    kernels.predictor_to_rate_logits(cells, is_log)
    assert_close(cells[0], log_rates - np.log1p(-np.exp(log_rates)), 1e-15, absolute=5e-14)


@pytest.mark.parametrize("is_kannisto", [True, False])
def test_survival_along_a_line(is_kannisto):
    lines, distances = np.array([[WHOLE_RANGE, np.full_like(WHOLE_RANGE, 0.1)]]), np.array([1.0, 2, 3, 7])
    out = np.empty((4, len(WHOLE_RANGE)))
    kernels.fill_line_survival(out, distances, np.zeros(4, np.int64), lines, is_kannisto)
    rest = 1 / (1 + saturated_exp(WHOLE_RANGE + 0.1 * distances[:, None]))
    assert_close(out, np.exp(rest - 1) if is_kannisto else rest, 2e-13, absolute=1e-300)


@pytest.mark.parametrize("count", [4, 7])
def test_survivors_along_a_line(count):
    alive, total = kernels.line_survivors(np.array([WHOLE_RANGE, np.full_like(WHOLE_RANGE, 0.1)]), 0.0, count)
    expected = np.cumprod(1 / (1 + saturated_exp(WHOLE_RANGE + 0.1 * np.arange(count)[:, None])), axis=0)
    assert_close([alive, total], [expected[-1], expected.sum(axis=0)], 1e-13, absolute=1e-55)
