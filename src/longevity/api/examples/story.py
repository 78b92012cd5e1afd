"""One story that runs from an empty service. Names begin with `synthetic` or `my`, to leave real ones alone."""

from longevity.api.examples import stored
from longevity.api.examples.step import FORM, Step

_DATA = "the dataset `synthetic`"
_SCHEME = "the dataset `synthetic-scheme`"
_MALES = "the parameter set `synthetic-male`"
_TOTAL = "the parameter set `synthetic-total`"
_SIMULATION = "the id of the simulation"
_BOOK = "the portfolio `synthetic-pensioners`"
_DEFERRED = "the portfolio `synthetic-deferred`"
_BASIS = "the first version of `synthetic-basis`"
_REVISED = "the second version of `synthetic-basis`"
_ROLLBACK = "the rollback"
_APPROVAL = "a pending approval"
_SCHEDULE = "a schedule"

_FIT = {"dataset": "synthetic", "sex": "male", "ages": [60, 89]}
_PROJECTION = {"parameter_set": "synthetic-male", "paths": 4000, "seed": 1}
_VALUATION = _PROJECTION | {"portfolio": "synthetic-pensioners", "interest": 0.03}
_TWO_PROCESSES = [{"process": {"type": "ensemble"}}, {"process": {"type": "random_walk", "lookback": 20}}]
_RECALIBRATION = {
    "name": "synthetic-male",
    "dataset": "synthetic",
    "calibration": {"sex": "male", "ages": [60, 89], "process": {"type": "random_walk", "lookback": 30}},
}
_WEEKLY = {
    "cron": "0 6 * * MON",
    "time_zone": "Europe/London",
    "recalibration": _RECALIBRATION | {"tolerance": {"annuity_factor": 0.005}},
}


def _reading(path: str, title: str, name: str, needs: str) -> Step:
    return Step(f"GET {path}", title, parameters={"name" if "{name}" in path else "id": name}, needs=(needs,))


_FORECAST = [
    Step("POST /v1/demo-datasets", "Store the synthetic population", {"name": "synthetic"}, makes=_DATA),
    _reading("/v1/datasets/{id}", "See its ages and years", "synthetic", _DATA),
    Step(
        "POST /v1/calibrations",
        "Fit CBD to males, with a trend that can change",
        _FIT | {"model": {"type": "cbd"}, "process": {"type": "trend_change"}, "name": "synthetic-male"},
        needs=(_DATA,),
        makes=_MALES,
    ),
    _reading("/v1/parameter-sets/{id}", "Read the parameters", "synthetic-male", _MALES),
    _reading("/v1/parameter-sets/{id}/fitted-rates", "Read the fitted rates", "synthetic-male", _MALES),
    _reading("/v1/parameter-sets/{id}/residuals", "Check the residuals", "synthetic-male", _MALES),
    Step(
        "POST /v1/simulations",
        "Project life expectancy at 65",
        _PROJECTION | {"horizon": 30, "outputs": [{"type": "life_expectancy", "age": 65, "basis": "period"}]},
        needs=(_MALES,),
        makes=_SIMULATION,
    ),
    Step(
        "GET /v1/jobs/{id}/charts/{name}",
        "See its fan",
        parameters={"name": "1-life-expectancy"},
        needs=(_SIMULATION,),
    ),
    _reading("/v1/parameter-sets/{id}/table", "Download the generational table", "synthetic-male", _MALES),
]

_VALIDATE = [
    Step("POST /v1/break-tests", "Test for changes of trend", {"parameter_set": "synthetic-male"}, needs=(_MALES,)),
    Step(
        "POST /v1/comparisons",
        "Compare the ensemble with a random walk",
        _FIT | {"candidates": _TWO_PROCESSES, "paths": 2000, "horizon": 30, "seed": 1},
        needs=(_DATA,),
    ),
    Step(
        "POST /v1/backtests",
        "Score their ten-year forecasts",
        _FIT | {"candidates": _TWO_PROCESSES, "origins": [1985, 1995, 2005], "horizons": [10], "paths": 500, "seed": 1},
        needs=(_DATA,),
    ),
]

_VALUE = [
    Step(
        "POST /v1/quotes",
        "Quote a monthly pension",
        {"parameter_set": "synthetic-male", "interest": 0.03, "lives": [{"age": 65, "amount": 9000, "frequency": 12}]},
        needs=(_MALES,),
    ),
    Step(
        "POST /v1/portfolios",
        "Store a book of pensioners",
        {
            "name": "synthetic-pensioners",
            "model_points": [
                {"age": 65, "sex": "male", "amount": 12000, "count": 400, "frequency": 12},
                {"age": 75, "sex": "male", "amount": 9000, "count": 250, "frequency": 12, "escalation": 0.02},
            ],
        },
        makes=_BOOK,
    ),
    _reading("/v1/portfolios/{id}", "Check its totals", "synthetic-pensioners", _BOOK),
    Step("POST /v1/valuations", "Value its run-off", _VALUATION, needs=(_MALES, _BOOK)),
    Step(
        "POST /v1/capital",
        "Find its one-year capital",
        _VALUATION | {"confidence": 0.995, "estimator": {"window": 20}},
        needs=(_MALES, _BOOK),
        note="A figure at 99.5% that you mean to use needs many more paths.",
    ),
    Step(
        "POST /v1/hedges",
        "Hedge it with a swap or a q-forward",
        _VALUATION | {"instruments": [{"type": "survivor_swap", "age": 65}, {"type": "q_forward", "age": 80}]},
        needs=(_MALES, _BOOK),
    ),
    Step(
        "POST /v1/bond-prices",
        "Price a 25-year longevity bond",
        _PROJECTION | {"cohort_age": 65, "maturity": 25},
        needs=(_MALES,),
    ),
]

_RELATE = [
    Step(
        "POST /v1/calibrations",
        "Fit both sexes together, with the ensemble",
        _FIT | {"sex": "total", "process": {"type": "ensemble"}, "name": "synthetic-total"},
        needs=(_DATA,),
        makes=_TOTAL,
    ),
    Step(
        "POST /v1/related-calibrations",
        "Tie females to both sexes together",
        {"parameter_set": "synthetic-total", "dataset": "synthetic", "sex": "female", "name": "synthetic-female"},
        needs=(_DATA, _TOTAL),
    ),
]

_GOVERN = [
    Step(
        "POST /v1/recalibrations",
        "Propose a random walk as the new basis",
        _RECALIBRATION,
        needs=(_DATA, _MALES),
        makes=_APPROVAL,
        note="With no tolerance, the name waits for approval.",
    ),
    Step("POST /v1/approvals/{id}/approve", "Approve it", {}, needs=(_APPROVAL,)),
    _reading("/v1/names/{name}/history", "See the name's versions", "synthetic-male", _MALES),
    Step("POST /v1/schedules", "Recalibrate every Monday", _WEEKLY, needs=(_DATA,), makes=_SCHEDULE),
    Step("PUT /v1/schedules/{id}", "Pause the schedule", _WEEKLY | {"paused": True}, needs=(_SCHEDULE,)),
    Step(
        "POST /v1/parameter-sets",
        "Import a basis that has no data",
        stored.BASIS,
        {"name": "synthetic-basis"},
        makes=_BASIS,
    ),
    Step(
        "POST /v1/parameter-sets",
        "Revise it to faster improvement",
        stored.REVISION,
        {"name": "synthetic-basis"},
        needs=(_BASIS,),
        makes=_REVISED,
    ),
    Step(
        "POST /v1/names/{name}/rollback",
        "Return to the first version",
        {"parameter_set": stored.BASIS_ID},
        {"name": "synthetic-basis"},
        needs=(_BASIS, _REVISED),
        makes=_ROLLBACK,
    ),
    Step(
        "DELETE /v1/parameter-sets/{id}", "Delete the revision", None, {"id": stored.REVISION_ID}, (_REVISED, _ROLLBACK)
    ),
]

_BRING_YOUR_OWN = [
    Step(
        "POST /v1/datasets",
        "Store deaths and exposures as arrays",
        {"name": "synthetic-scheme", **stored.SCHEME},
        makes=_SCHEME,
    ),
    Step("DELETE /v1/datasets/{id}", "Delete them", None, {"id": stored.SCHEME_ID}, (_SCHEME,)),
    Step(
        "POST /v1/portfolios",
        "Store a deferred pension",
        {"name": "synthetic-deferred", "model_points": [stored.DEFERRED]},
        makes=_DEFERRED,
    ),
    Step("DELETE /v1/portfolios/{id}", "Delete it", None, {"id": stored.DEFERRED_ID}, (_DEFERRED,)),
    Step(
        "POST /v1/datasets",
        "Upload deaths and exposures",
        {"name": "my-population", "files": ["Deaths_1x1.txt", "Exposures_1x1.txt"]},
        note="Needs files of your own, such as HMD's.",
        media_type=FORM,
    ),
    Step(
        "POST /v1/portfolios",
        "Upload model points",
        {"name": "my-pensioners", "files": ["pensioners.xlsx"]},
        note="Needs a file of your own, with columns such as Age, Sex and Annual pension.",
        media_type=FORM,
    ),
    Step(
        "POST /v1/hmd-downloads",
        "Download Sweden from HMD",
        {"country": "SWE", "name": "my-sweden"},
        note="Needs the operator's login in `LONGEVITY_HMD_USERNAME` and `LONGEVITY_HMD_PASSWORD`.",
    ),
    Step(
        "POST /v1/webhooks",
        "Hear when a job ends",
        {"url": "https://hooks.example.com/longevity", "events": ["job.succeeded", "job.failed"]},
        note="Needs a URL of your own, whose origin the operator has listed in `LONGEVITY_WEBHOOK_ORIGINS`.",
    ),
]

STORY = [*_FORECAST, *_VALIDATE, *_VALUE, *_RELATE, *_GOVERN, *_BRING_YOUR_OWN]
