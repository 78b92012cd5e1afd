def test_a_related_set_serves_like_any_other(api):
    job = api.run("related-calibrations", parameter_set="synthetic", dataset="synthetic", sex="female", spread="flat")
    id_, again = job["result"]["parameter_set"], api.run("related-calibrations", **job["request"])
    assert again["result"]["spread"] == job["result"]["spread"]
    residuals = api.get(f"/v1/parameter-sets/{id_}/residuals").json()
    assert 0.9 < residuals["dispersion"] < 1.1

    imported = api.post("/v1/parameter-sets", json=api.get(f"/v1/parameter-sets/{id_}").json()).json()["id"]
    instruments = [{"type": kind, "population": "common"} for kind in ("survivor_swap", "annuity_option")]
    sets = {"male": "synthetic", "female": imported}
    hedge = api.run("hedges", parameter_sets=sets, instruments=instruments, paths=500, seed=1)["result"]
    assert hedge["combined"]["variance_removed"] > 0.8
    assert api.refusal("break-tests", parameter_set=id_)["field"] == "parameter_set"
    assert api.refusal("related-calibrations", **job["request"] | {"ages": [50, 95]})["field"] == "ages"
