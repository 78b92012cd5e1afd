import pytest
from scipy.special import expit

WALK = {"type": "random_walk", "start": [-3.3, 0.1], "drift": [-0.03, 0], "covariance": [[0, 0], [0, 0]]}
BY_HAND = {"ages": [60, 89], "years": [2009, 2009], "process": WALK}


def test_an_exported_document_comes_back_as_itself(api):
    document = api.get("/v1/parameter-sets/synthetic").json()
    response = api.post("/v1/parameter-sets", json=document, params={"name": "copy"})
    assert response.status_code == 201
    assert response.json()["id"] == api.get("/v1/parameter-sets", params={"name": "synthetic"}).json()["items"][0]["id"]
    assert api.get("/v1/parameter-sets/copy").json() == document


def test_figures_from_a_paper_simulate_without_data(api):
    id_ = api.post("/v1/parameter-sets", json=BY_HAND).json()["id"]
    job = api.run("simulations", parameter_set=id_, outputs=[{"type": "death_probability", "age": 70}], horizon=10)
    assert job["result"]["outputs"][0]["mean"][-1] == pytest.approx(expit(-3.6 - 0.45))
    assert [warning["code"] for warning in job["warnings"]] == ["not_calibrated"]
    assert "history" in api.get(f"/v1/parameter-sets/{id_}/fitted-rates").json()["detail"]
    assert api.get(f"/v1/parameter-sets/{id_}/residuals").status_code == 404
    assert api.refusal("simulations", parameter_set=id_, jump_off="observed")["field"] == "jump_off"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 2}, "format_version"),
        ({"model": {"type": "lee_carter"}}, "surface"),
        ({"surface": {"link": "logit", "loadings": [[1] * 30]}}, "number of indexes"),
        ({"surface": {"link": "logit", "loadings": [[1] * 30, [1] * 29]}}, "30 ages"),
        ({"process": WALK | {"covariance": [[1, 2], [2, 1]]}}, "positive semi-definite"),
        ({"unweighted_years": [2009]}, "weight"),
        ({"indexes": [{"name": name, "years": [2009], "values": [None]} for name in "ab"]}, "null"),
    ],
)
def test_an_inconsistent_document_is_refused(api, change, words):
    assert words in api.refusal("parameter-sets", **BY_HAND | change)["detail"]
