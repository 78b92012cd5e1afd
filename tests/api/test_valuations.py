import pytest

LIVES = [
    {"age": 65, "sex": "male", "amount": 1200, "count": 4, "frequency": 12},
    {"birth_year": 1968, "sex": "female", "amount": 900, "deferment": 10, "escalation": 0.02},
]


@pytest.mark.parametrize("route", ["valuations", "capital", "hedges", "bond-prices"])
def test_a_parameter_set_alone_is_enough_and_the_echo_reproduces(api, route):
    job = api.run(route, parameter_set="synthetic", paths=1000)
    assert job["result"]["provenance"]["synthetic"] and job["result"]["provenance"]["seed"] == job["request"]["seed"]
    assert api.run(route, **job["request"])["result"] == job["result"]


def test_an_uploaded_book_of_both_sexes_equals_its_quotes(api):
    api.run("calibrations", dataset="synthetic", sex="female", name="synthetic female")
    sets = {"male": "synthetic", "female": "synthetic female"}
    terms = {"interest": [{"term": 1, "rate": 0.02}, {"term": 30, "rate": 0.035}], "valuation_year": 2027}
    assert api.post("/v1/portfolios", json={"name": "two", "model_points": LIVES}).status_code == 201
    uploaded, inline = (
        api.run("valuations", parameter_sets=sets, paths=500, seed=1, **terms, **book)["result"]
        for book in ({"portfolio": "two"}, {"model_points": LIVES})
    )
    quotes = [
        api.post("/v1/quotes", json={"parameter_set": sets[life["sex"]], "lives": [life], **terms}) for life in LIVES
    ]
    assert uploaded == inline and len(inline["provenance"]["data_hashes"]) == 2
    assert inline["best_estimate"] == pytest.approx(sum(quote.json()["lives"][0]["present_value"] for quote in quotes))


@pytest.mark.parametrize(
    ("route", "change", "field"),
    [
        ("valuations", {"model_points": LIVES}, "parameter_sets"),
        ("valuations", {"portfolio": "nowhere"}, "portfolio"),
        ("valuations", {"interest": 3}, "interest"),
        ("capital", {"interest": [{"term": 1, "rate": 3}]}, "interest.0.rate"),
        ("capital", {"valuation_year": 2000}, "valuation_year"),
        ("hedges", {"instruments": [{"type": "q_forward", "age": 20}]}, "instruments.0.age"),
        ("bond-prices", {"cohort_age": 20}, "cohort_age"),
    ],
)
def test_a_request_that_cannot_work_is_refused_at_once(api, route, change, field):
    assert api.refusal(route, parameter_set="synthetic", **change)["field"] == field
