import pytest


def quoted(api, **request):
    response = api.post("/v1/quotes", json={"parameter_set": "synthetic", **request})
    assert response.status_code == 200, response.text
    return response.json()


def test_a_quote_states_its_basis(api):
    answer, document = quoted(api), api.get("/v1/parameter-sets/synthetic").json()
    (life,) = answer["lives"]
    assert life["age"] == 65 and life["cohort_life_expectancy"] > life["period_life_expectancy"]
    assert answer["valuation_year"] == document["years"][1] + 1 and answer["parameter_set"].startswith("ps_")
    assert answer["warnings"] == document["warnings"] and answer["provenance"]["synthetic"]
    basis = {key: answer[key] for key in ("parameter_set", "interest", "valuation_year", "closure", "jump_off")}
    assert quoted(api, **basis) == answer


def test_every_assumption_has_its_own_table(api):
    changes = [{}, {"jump_off": "observed"}, {"closure": {"last_age": 100}}, {"valuation_year": 2050}, {"interest": 0}]
    assert len({quoted(api, **change)["lives"][0]["annuity_factor"] for change in changes}) == len(changes)


def test_a_batch_equals_its_lives_one_by_one(api):
    lives = [{"age": 80, "frequency": 12, "sex": "male"}, {"age": 55, "deferment": 10, "mortality_multiplier": 1.2}]
    assert quoted(api, lives=lives)["lives"] == [quoted(api, lives=[life])["lives"][0] for life in lives]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"lives": [{"age": 65}, {"age": 65, "sex": "female"}]}, "lives.1.sex"),
        ({"lives": [{"age": 20}]}, "lives.0.age"),
        ({"lives": [{"birth_year": 1800}]}, "lives.0.birth_year"),
        ({"lives": [{"age": 65}] * 1001}, "lives"),
        ({"valuation_year": 1990}, "valuation_year"),
        ({"valuation_year": 9000}, "valuation_year"),
        ({"parameter_set": "absent"}, "parameter_set"),
    ],
)
def test_what_cannot_be_quoted_is_refused(api, change, field):
    assert api.refusal("quotes", **{"parameter_set": "synthetic", **change})["field"] == field
