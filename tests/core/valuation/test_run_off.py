import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from scipy.stats import norm

from longevity.core.errors import InputError
from longevity.core.valuation.discounting import SpotRate, discount_factors
from longevity.core.valuation.risk import tail_value_at_risk, value_at_risk
from longevity.core.valuation.run_off import RunOff, value_run_off
from tests.support.books import book_of, constant, walking

CURVE = [SpotRate(term=1, rate=0.01), SpotRate(term=10, rate=0.03), SpotRate(term=20, rate=0.025)]
POINTS = st.fixed_dictionaries(
    {
        "age": st.integers(50, 120),
        "amount": st.floats(1, 1e4),
        "count": st.integers(1, 5),
        "deferment": st.integers(0, 15),
        "term": st.none() | st.integers(1, 30),
        "escalation": st.floats(-0.02, 0.05),
        "frequency": st.sampled_from([1, 2, 4, 12]),
        "timing": st.sampled_from(["advance", "arrears"]),
        "mortality_multiplier": st.floats(0.3, 3),
    }
)


def valued(parameters, *points, **terms):
    terms = RunOff(**{"seed": 1, "paths": 2} | terms)
    book = book_of(parameters, terms, *points)
    terms.check(book)
    return value_run_off(book, terms)


def payment_by_payment(point, years_after_data, interest):
    total, alive = 0.0, 1.0
    for year, age in enumerate(range(point["age"], 121)):
        q = expit(-3.5 - 0.02 * (years_after_data + year) + 0.1 * (age - 69.5))
        q = 1 if age == 120 else min(q * point["mortality_multiplier"], 1)
        if 0 <= (paid := year - point["deferment"]) < (point["term"] or 999):
            for payment in range(point["frequency"]):
                share = (payment + (point["timing"] == "arrears")) / point["frequency"]
                size = point["amount"] * point["count"] * (1 + point["escalation"]) ** paid / point["frequency"]
                total += size * alive * (1 - share * q) * discount_factors(interest, year + share)
        alive *= 1 - q
    return total


def test_constant_mortality_gives_the_geometric_annuities():
    ratio = 0.95 / 1.04
    due = (1 - ratio**20) / (1 - ratio)
    monthly_discount, monthly_rate = 12 * (1 - 1.04 ** (-1 / 12)), 12 * (1.04 ** (1 / 12) - 1)
    alpha, beta = np.array([0.04 * 0.04 / 1.04, 0.04 - monthly_rate]) / (monthly_rate * monthly_discount)
    for change, exact in [
        ({}, due),
        ({"timing": "arrears"}, due * ratio),
        ({"deferment": 5}, due * ratio**5),
        ({"escalation": 0.04}, (1 - 0.95**20) / 0.05),
        ({"frequency": 12}, alpha * due - beta * (1 - ratio**20)),
    ]:
        result = valued(constant(0.05), {"age": 60, "term": 20, **change}, interest=0.04)
        assert (result.best_estimate, result.present_value.mean.value) == pytest.approx((exact, exact), rel=1e-12)


@given(st.lists(POINTS, min_size=1, max_size=4), st.integers(1, 8))
def test_a_book_equals_the_sum_of_its_payments(points, years_after_data):
    result = valued(walking(deviation=0), *points, interest=CURVE, valuation_year=2019 + years_after_data)
    exact = sum(payment_by_payment(point, years_after_data, CURVE) for point in points)
    assert result.best_estimate == pytest.approx(exact, rel=1e-10)
    undiscounted = sum(payment_by_payment(point, years_after_data, 0.0) for point in points)
    assert sum(result.cash_flows.best_estimate) == pytest.approx(undiscounted, rel=1e-10)


@pytest.mark.parametrize("age", [60, 95])
def test_many_multipliers_are_interpolated_closely(age):
    plain = {"age": age, "amount": 1, "count": 1, "deferment": 0, "term": None, "escalation": 0}
    multipliers = np.random.default_rng(0).uniform(0.5, 2, 100)
    points = [plain | {"frequency": 1, "timing": "advance", "mortality_multiplier": each} for each in multipliers]
    exact = sum(payment_by_payment(point, 1, 0.03) for point in points)
    assert valued(walking(deviation=0), *points).best_estimate == pytest.approx(exact, rel=1e-6)


def test_a_curve_keeps_forward_rates_constant_and_its_last_spot_rate():
    middle = np.sqrt(1.03**-10 * 1.025**-20)
    assert discount_factors(CURVE, np.array([0, 0.5, 10, 15, 40])) == pytest.approx(
        [1, 1.01**-0.5, 1.03**-10, middle, 1.025**-40]
    )


@pytest.mark.parametrize("counts", [[3, 1], [500, 2]])
def test_individual_deaths_add_the_annuitys_own_variance(counts):
    points = [
        {"age": 60, "term": 20, "count": count, "amount": amount} for count, amount in zip(counts, (1, 5), strict=True)
    ]
    chances = np.append(0.05 * 0.95 ** np.arange(19), 0.95**19)
    values = np.cumsum(1.03 ** -np.arange(20))
    variance = (chances @ values**2 - (chances @ values) ** 2) * (counts[0] + 25 * counts[1])
    result = valued(constant(0.05), *points, individual_deaths=True, paths=30_000)
    assert result.present_value.standard_deviation == pytest.approx(np.sqrt(variance), rel=0.02)
    assert abs(result.present_value.mean.value - result.best_estimate) < 4 * result.present_value.mean.standard_error


@pytest.mark.parametrize("correlation", [1, 0.5, 0, -0.5])
def test_the_sexes_are_as_dependent_as_asked(correlation):
    lives = [{"age": 65, "sex": sex} for sex in ("female", "male")]
    alone = valued(walking(), paths=20_000).present_value.standard_deviation
    both = valued({"female": walking(), "male": walking()}, *lives, paths=20_000, sex_correlation=correlation)
    assert both.present_value.standard_deviation == pytest.approx(alone * np.sqrt(2 + 2 * correlation), rel=0.03)


def test_without_randomness_a_future_reserve_is_the_survivors_annuity():
    result = valued(constant(0.05), {"age": 60, "term": 20}, reserve_after=[5], interest=0.04)
    assert result.reserves.years == [2025]
    assert result.reserves.mean[0] == pytest.approx(0.95**5 * (1 - (0.95 / 1.04) ** 15) / (1 - 0.95 / 1.04))


def test_risk_measures_and_their_errors_match_the_normals():
    samples = np.random.default_rng(0).normal(size=(400, 5000))
    for measure, exact in ((value_at_risk, norm.ppf(0.99)), (tail_value_at_risk, norm.pdf(norm.ppf(0.99)) / 0.01)):
        values, errors = np.transpose([(e.value, e.standard_error) for e in (measure(row, 0.99) for row in samples)])
        assert values.mean() == pytest.approx(exact, abs=0.015)
        assert errors.mean() == pytest.approx(values.std(), rel=0.15)


@pytest.mark.parametrize(
    ("point", "terms", "field"),
    [
        ({"age": 65, "sex": "female"}, {}, "parameter_sets"),
        ({"age": 45}, {}, "portfolio"),
        ({"birth_year": 1880}, {}, "portfolio"),
        ({"age": 65}, {"valuation_year": 2019}, "valuation_year"),
        ({"age": 65, "count": 1.5}, {"individual_deaths": True}, "individual_deaths"),
        ({"age": 65, "term": 5}, {"reserve_after": [6]}, "reserve_after"),
        ({"age": 65}, {"estimator": {"memory": [1, 2, 3]}}, "estimator.memory"),
    ],
)
def test_what_cannot_be_valued_is_refused(parameters, point, terms, field):
    with pytest.raises(InputError) as raised:
        valued(parameters, point, **terms)
    assert raised.value.field == field
