def test_a_parameter_set_is_tested_by_name(api):
    job = api.run("break-tests", parameter_set="synthetic")
    first, _ = job["result"]["indexes"]
    assert job["request"]["parameter_set"] != "synthetic" and job["result"]["provenance"]["synthetic"]
    assert 0 <= first["ols_cusum"]["p_value"] <= 1 and 1900 < first["bai_perron"]["single_break_year"] < 2019
    assert first["segments_from"] == "trend" and first["dickey_fuller"]["p_value"] < 0.01


def test_what_cannot_work_is_refused_before_it_is_queued(api):
    for field, value in {"min_segment_years": 60, "change_years": {"unknown": [1950]}}.items():
        assert field in str(api.refusal("break-tests", parameter_set="synthetic", **{field: value}))
