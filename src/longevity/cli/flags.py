"""The flags of the job commands. One that is not given is not sent, so the defaults are the service's."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from longevity.cli.values import numbers, whole_numbers, whole_range
from longevity.client.errors import Json, RequestError


@dataclass(frozen=True)
class Flag:
    name: str
    type: Any
    help: str
    convert: Callable[[Any, str], object] = lambda value, flag: value
    field: str | None = None  # dotted; by default its name
    is_argument: bool = False

    def parameter(self) -> inspect.Parameter:
        """An argument is optional too, since a request file may hold it."""
        optional, described = self.type | None, (typer.Argument if self.is_argument else typer.Option)(help=self.help)
        annotation: Any = Annotated[optional, described]
        return inspect.Parameter(self.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)

    def fields(self, value: object) -> Json:
        if value is None or value == []:
            return {}
        return {self.field or self.name: self.convert(value, f"--{self.name.replace('_', '-')}")}

    def within(self, parent: str) -> "Flag":
        return replace(self, field=f"{parent}.{self.field or self.name}")


def _life_expectancies(texts: list[str], flag: str) -> list[Json]:
    outputs = []
    for text in texts:
        age, _, basis = text.partition(":")
        if not age.isdecimal():
            raise RequestError(f"{flag}: {text!r} is not an age.", remedy="Write it as 65 or 65:cohort.")
        outputs.append({"type": "life_expectancy", "age": int(age), "basis": basis or "period"})
    return outputs


def _candidates(texts: list[str], flag: str) -> list[Json]:
    pairs = (text.rpartition("+") for text in texts)
    return [
        {"process": {"type": process.strip()}} | ({"model": {"type": model.strip()}} if model else {})
        for model, _, process in pairs
    ]


DATASET = Flag("dataset", str, "A dataset's name or id.", is_argument=True)
PARAMETER_SET = Flag("parameter_set", str, "A parameter set's name or id.", is_argument=True)
NAME = Flag("name", str, "A name for what is stored.")
SEX = Flag("sex", str, "female, male or total.", lambda text, flag: text.lower())
SELECTION = (
    SEX,
    Flag("ages", str, "Ages to fit, such as 50-89.", whole_range),
    Flag("years", str, "Years to fit, such as 1900-2019.", whole_range),
    Flag("exclude_years", str, "Such as 1914-1918,2020; or none.", whole_numbers),
)
FIT = (
    *SELECTION,
    Flag("model", str, "Mortality model, such as cbd or lee_carter.", field="model.type"),
    Flag("process", str, "Projects the period indexes, such as trend_change or ensemble.", field="process.type"),
)
SAMPLING = (Flag("paths", int, "Simulated paths."), Flag("seed", int, "The same seed gives the same numbers."))
QUANTILES = Flag("quantiles", str, "Such as 0.05,0.5,0.95.", numbers)
PROJECTION = (
    Flag(
        "age", list[str], "Life expectancy at this age, as 65 or 65:cohort. Repeatable.", _life_expectancies, "outputs"
    ),
    Flag("horizon", int, "Years to project."),
    *SAMPLING,
    QUANTILES,
)
CANDIDATE = Flag("candidate", list[str], "PROCESS or MODEL+PROCESS. Repeatable.", _candidates, "candidates")
BOOK = (
    PARAMETER_SET,
    Flag("female", str, "The parameter set for women.", field="parameter_sets.female"),
    Flag("male", str, "The parameter set for men.", field="parameter_sets.male"),
    Flag("portfolio", str, "A portfolio's name or id. Without it, one life aged 65 with 1 a year."),
    Flag("interest", float, "A flat yearly rate: 0.03 is 3%."),
    Flag("valuation_year", int, "Values are at its 1 January."),
    Flag("confidence", float, "Of the value at risk, such as 0.995."),
    *SAMPLING,
    QUANTILES,
)
