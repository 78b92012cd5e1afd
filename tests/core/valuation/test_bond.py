import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from longevity.core.projection.scenarios import Projector
from longevity.core.valuation.bond import Bond, NoEquilibriumError, Traders, price_bond
from studies.published import li
from tests.support.books import constant, walking
from tests.support.catalogue import codes


def priced(parameters, **terms):
    bond = Bond(**{"seed": 1, "paths": 4000} | terms)
    return price_bond(Projector(parameters, bond), bond)


def test_at_the_price_both_sides_choose_the_quantity():
    coupons, other = np.random.default_rng(0).lognormal(0, 0.3, (2, 5000))
    pensions = 10 * coupons + 3 * other
    traders = Traders(coupons, pensions, 0.2, 0.1)
    quantity = traders.equilibrium()
    gain = coupons - traders.prices(quantity)[0]
    bought = minimize_scalar(lambda units: np.exp(-0.2 * (units * gain - pensions)).mean()).x
    sold = minimize_scalar(lambda units: np.exp(0.1 * units * gain).mean()).x
    assert (bought, sold) == pytest.approx((quantity, quantity), rel=1e-5)


@pytest.mark.parametrize("scale", [1e-12, 1e-4, 1, 1e3, 1e12])
def test_a_perfect_hedge_is_shared_in_proportion_to_risk_aversion(scale):
    aversions = {"buyer_risk_aversion": 8e-5 * scale, "seller_risk_aversion": 2e-5 * scale}
    result, warnings = priced(walking(), pensioners=[{"age": 65}], coupon="probability", **aversions)
    assert result.quantity == pytest.approx(80, rel=1e-4) and result.price > result.expected_present_value - 1e-12
    assert (np.diff(result.curves.demand) <= 1e-12).all() and (np.diff(result.curves.supply) >= -1e-12).all()
    assert ("few_effective_paths" in codes(warnings)) == (scale > 1e6)


def test_without_an_equilibrium_the_error_says_why():
    with pytest.raises(NoEquilibriumError, match="no risk"):
        priced(constant(0.05))
    coupons = np.random.default_rng(0).normal(10, 1, 1000)
    with pytest.raises(NoEquilibriumError, match="hedges nothing"):
        Traders(coupons, 100 - coupons, 0.1, 0.1).equilibrium()


def test_lis_bond_matches_a_separate_implementation():
    result = li.bond("structural_change", changes=0)
    assert 153.4 <= round(result.quantity, 1) <= 153.9 and 11.38 <= round(result.expected_present_value, 2) <= 11.40
    assert round(result.price - result.expected_present_value, 4) == 0.0003
