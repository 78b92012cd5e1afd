import numpy as np
import pytest

from longevity.core.errors import InputError
from longevity.core.valuation.hedging import Hedging, assess_hedges
from tests.support.books import book_of, constant, walking


def hedged(parameters, instruments, *points, **terms):
    terms = Hedging(**{"seed": 1, "paths": 4000, "instruments": instruments} | terms)
    return assess_hedges(book_of(parameters, terms, *points), terms)


def test_fair_values_under_constant_mortality():
    option = {"type": "annuity_option", "age": 101, "maturity": 5}
    instruments = [{"type": "q_forward"}, {"type": "survivor_swap"}, option, option | {"guaranteed_factor": 4}]
    result = hedged(constant(0.1), instruments, paths=2)
    forward, swap, annuity, excess = result.instruments
    factor = ((0.9 / 1.03) ** np.arange(20)).sum()
    assert (forward.fixed_rate, annuity.fixed_rate) == pytest.approx((0.1, factor))
    assert swap.fair_value.value == pytest.approx(((0.9 / 1.03) ** np.arange(1, 26)).sum())
    assert excess.fair_value.value == pytest.approx((factor - 4) / 1.03**5)
    assert result.combined.hedge_ratios == [0] * 4 and result.combined.variance_removed is None


def test_matching_swaps_remove_all_risk_for_each_sex(parameters):
    lives = [
        {"age": 70, "sex": sex, "term": 25, "timing": "arrears", "amount": n}
        for sex, n in (("female", 30), ("male", 80))
    ]
    swaps = [{"type": "survivor_swap", "age": 70, "sex": life["sex"]} for life in lives]
    result = hedged({"female": walking(), "male": parameters}, swaps, *lives, sex_correlation=0.5)
    assert result.combined.hedge_ratios == pytest.approx([30, 80])
    assert result.combined.variance_removed == pytest.approx(1) and result.instruments[0].variance_removed < 0.95
    with pytest.raises(InputError) as raised:
        hedged({"female": walking(), "male": parameters}, [{"type": "q_forward"}], *lives)
    assert raised.value.field == "instruments.0.sex"


def test_the_default_instruments_each_hedge_a_part(parameters):
    result = hedged(parameters, None)
    for instrument in result.instruments:
        assert instrument.hedge_ratio > 0 and 0.3 < instrument.variance_removed < result.combined.variance_removed
        assert instrument.value_at_risk.value < result.value_at_risk.value


def test_fully_correlated_sexes_diversify_nothing_after_hedging_either():
    lives = [{"age": 65, "sex": sex} for sex in ("female", "male")]
    forwards = [{"type": "q_forward", "age": 75, "sex": life["sex"]} for life in lives]
    alone = hedged(walking(), forwards[:1], lives[0], paths=20_000).combined
    both = hedged({"female": walking(), "male": walking()}, forwards, *lives, paths=20_000).combined
    assert both.value_at_risk.value == pytest.approx(2 * alone.value_at_risk.value, rel=0.04)
    assert both.hedge_ratios == pytest.approx(alone.hedge_ratios * 2, rel=0.03)
