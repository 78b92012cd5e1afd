import copy
import json

import pytest

from tests.compatibility.openapi_changes import incompatible_changes
from tests.compatibility.write_openapi import COMMITTED, current_document, rewrite

GONE = object()
POST, JOBS = ("paths", "/v1/simulations", "post"), ("paths", "/v1/jobs", "get")
SCHEMAS = ("components", "schemas")
REQUEST, READY = (*SCHEMAS, "SimulationRequest"), (*SCHEMAS, "Ready")
FIELDS = (*REQUEST, "properties")
OUTPUTS = (*FIELDS, "outputs", "anyOf", 0, "items", "oneOf")
NULLABLE_INTEGER = {"anyOf": [{"type": "integer"}, {"type": "null"}]}


@pytest.fixture(scope="module")
def document():
    return current_document()


def edited(document, path, value):
    """`value` may be GONE, or a function of the old value."""
    node = document = copy.deepcopy(document)
    for key in path[:-1]:
        node = node[key]
    if value is GONE:
        del node[path[-1]]
    else:
        node[path[-1]] = value(node[path[-1]]) if callable(value) else value
    return document


def plus(*items):
    return lambda old: [*old, *items]


def parameter(required):
    return {"name": "more", "in": "query", "required": required, "schema": {"type": "string"}}


def in_parameter(name, change):
    return lambda old: [each | {"schema": change(each["schema"])} if each["name"] == name else each for each in old]


def replacing(old, new):
    return lambda schema: json.loads(json.dumps(schema).replace(old, new))


def test_the_service_keeps_every_promise_of_the_committed_document(document):
    assert incompatible_changes(json.loads(COMMITTED.read_bytes()), document) == []


def test_the_committed_document_holds_every_new_promise(document):
    """Or an addition could later be withdrawn unnoticed. Wording may differ, as it does between FastAPI's releases."""
    assert incompatible_changes(document, json.loads(COMMITTED.read_bytes())) == [], "Run `make openapi`."


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        (POST[:2], GONE, "POST /v1/simulations: removed"),
        (POST, GONE, "POST /v1/simulations: removed"),
        ((*POST, "operationId"), "other", "operationId changed"),
        ((*POST, "security"), [{"key": []}], "authenticate"),
        ((*POST, "responses", "202"), GONE, "202: removed"),
        ((*POST, "parameters"), [], "query.wait: removed"),
        ((*POST, "parameters"), plus(parameter(required=True)), "query.more: now required"),
        ((*POST, "parameters"), in_parameter("wait", lambda old: old | {"default": 5}), "wait: default changed"),
        ((*JOBS, "parameters"), in_parameter("kind", replacing("|hedge", "")), "value 'hedge' removed"),
        ((*JOBS, "parameters"), in_parameter("cursor", replacing("18", "9")), "cursor: pattern changed"),
        (("paths", "/v1/datasets", "post", "requestBody", "content", "application/json"), GONE, "json removed"),
        ((*FIELDS, "horizon"), GONE, "body.horizon: removed"),
        ((*REQUEST, "required"), plus("horizon"), "horizon: now required"),
        ((*FIELDS, "horizon", "type"), "string", "horizon: integer removed"),
        ((*FIELDS, "horizon", "maximum"), 100, "horizon: maximum lowered"),
        ((*FIELDS, "horizon", "exclusiveMinimum"), 1, "horizon: minimum raised"),
        ((*FIELDS, "horizon", "multipleOf"), 5, "horizon: multipleOf changed"),
        ((*FIELDS, "horizon", "enum"), [50], "horizon: now limited"),
        ((*FIELDS, "horizon", "default"), 40, "default changed from 50 to 40"),
        ((*FIELDS, "seed", "default"), 1, "default changed from None to 1"),
        ((*FIELDS, "closure", "default", "method"), "constant", "closure: default changed"),
        ((*FIELDS, "seed", "anyOf", 1), GONE, "seed: null removed"),
        ((*FIELDS, "quantiles", "items", "type"), "integer", "quantiles.*: number removed"),
        ((*FIELDS, "quantiles", "maxItems"), 3, "maxItems lowered"),
        ((*FIELDS, "parameter_set", "minLength"), 3, "minLength raised"),
        ((*FIELDS, "jump_off", "enum"), ["fitted"], "value 'observed' removed"),
        ((*OUTPUTS, 0), GONE, "outputs.*: life_expectancy removed"),
        ((*SCHEMAS, "LifeExpectancy", "properties", "basis"), GONE, "outputs.*.basis: removed"),
        ((*SCHEMAS, "CalibrationRequest", "properties", "ages"), replacing("130", "99"), "ages.1: maximum lowered"),
        ((*READY, "properties", "workers"), GONE, "200.workers: removed"),
        ((*READY, "properties", "workers"), NULLABLE_INTEGER, "workers: may now be null"),
        ((*READY, "required"), ["version"], "workers: may now be absent"),
        ((*SCHEMAS, "DatasetEntry", "properties", "sexes", "items", "enum"), ["male"], "value 'female' removed"),
        ((*SCHEMAS, "SimulationResult", "properties", "outputs"), GONE, "result.outputs: removed"),
    ],
)
def test_an_incompatible_change_is_found(document, path, value, expected):
    assert expected in "\n".join(incompatible_changes(document, edited(document, path, value)))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("paths", "/v1/more"), {"get": {"responses": {}}}),
        ((*POST, "responses", "201"), {}),
        ((*POST, "parameters"), plus(parameter(required=False))),
        ((*JOBS, "parameters"), in_parameter("kind", replacing("|hedge", "|hedge|more"))),
        ((*FIELDS, "more"), {"type": "integer", "default": 1}),
        ((*REQUEST, "required"), []),
        ((*FIELDS, "horizon", "description"), "Other words."),
        ((*FIELDS, "horizon", "maximum"), 500),
        ((*FIELDS, "horizon", "type"), "number"),
        ((*FIELDS, "horizon"), NULLABLE_INTEGER | {"default": 50}),
        ((*FIELDS, "jump_off", "enum"), plus("more")),
        ((*FIELDS, "closure", "default", "more"), 1),
        (OUTPUTS, lambda old: [{"type": "object", "properties": {"type": {"const": "more"}}}, *old]),
        (READY, lambda old: old | {"properties": old["properties"] | {"a": {}}, "required": [*old["required"], "a"]}),
    ],
)
def test_a_compatible_change_passes(document, path, value):
    changed = edited(document, path, value)
    assert changed != document and incompatible_changes(document, changed) == []


def test_renaming_a_schema_changes_nothing_on_the_wire(document):
    assert incompatible_changes(document, replacing("SimulationRequest", "Renamed")(document)) == []


def test_the_document_is_rewritten_only_if_compatible(document, tmp_path):
    path, wider = tmp_path / "openapi.json", edited(document, (*FIELDS, "horizon", "maximum"), 500)
    rewrite(path, document)
    rewrite(path, wider)
    with pytest.raises(SystemExit, match="horizon: maximum lowered"):
        rewrite(path, document)
    assert json.loads(path.read_bytes()) == wider
