"""A command for each kind of job."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import typer

from longevity.cli import flags
from longevity.cli.flags import Flag
from longevity.cli.jobs import Ending, announce, see_through
from longevity.cli.reports import check_place
from longevity.cli.session import Session, with_parameters
from longevity.cli.values import Extras, whole_numbers
from longevity.client.errors import Error, RequestError

NoWait = Annotated[bool, typer.Option("--no-wait", help="Print the job's id, and return.", rich_help_panel="Job")]


@dataclass(frozen=True)
class Analysis:
    command: str
    summary: str
    flags: tuple[Flag, ...]


ANALYSES = {
    "calibration": Analysis(
        "calibrate", "Fit a model and a process, and store a parameter set.", (flags.DATASET, *flags.FIT, flags.NAME)
    ),
    "related_calibration": Analysis(
        "calibrate-related",
        "Fit a population's gap to a common parameter set.",
        (
            flags.PARAMETER_SET,
            flags.DATASET,
            *flags.SELECTION,
            Flag("spread", str, "by_age, flat or none."),
            flags.NAME,
        ),
    ),
    "simulation": Analysis("simulate", "Project a parameter set.", (flags.PARAMETER_SET, *flags.PROJECTION)),
    "break_test": Analysis(
        "test-breaks",
        "Test the period indexes for structural breaks.",
        (flags.PARAMETER_SET, Flag("min_segment_years", int, "The least years between breaks.")),
    ),
    "comparison": Analysis(
        "compare",
        "Project several models and processes side by side.",
        (flags.DATASET, *flags.SELECTION, flags.CANDIDATE, *flags.PROJECTION),
    ),
    "backtest": Analysis(
        "backtest",
        "Score forecasts from past origins against what happened.",
        (
            Flag("datasets", list[str], "Their names or ids.", is_argument=True),
            replace(flags.SEX, help="female, male, total, or both for the first two apart."),
            *flags.SELECTION[1:],
            flags.CANDIDATE,
            Flag("origins", str, "The last years that forecasts see, such as 1980,1990.", whole_numbers),
            Flag("horizons", str, "Years ahead, such as 10,20.", whole_numbers),
            *flags.SAMPLING,
        ),
    ),
    "valuation": Analysis("value", "Value a portfolio of annuities over its run-off.", flags.BOOK),
    "capital": Analysis("capital", "Find the capital for one year's longevity risk.", flags.BOOK),
    "hedge": Analysis("hedge", "Value hedges, and find how much risk they remove.", flags.BOOK),
    "bond_price": Analysis(
        "price-bond",
        "Find a longevity bond's equilibrium price.",
        (
            flags.PARAMETER_SET,
            Flag("cohort_age", int, "The age at issue of those whose survival it pays."),
            Flag("maturity", int, "In years."),
            *flags.SAMPLING,
        ),
    ),
    "recalibration": Analysis(
        "recalibrate",
        "Recalibrate a name if its data has changed.",
        (
            Flag("name", str, "The parameter set's name.", is_argument=True),
            replace(flags.DATASET, is_argument=False),
            Flag("hmd", str, "Download this country first, in place of --dataset.", field="hmd.country"),
            *(flag.within("calibration") for flag in flags.FIT),
        ),
    ),
    "hmd_download": Analysis(
        "download-hmd",
        "Fetch a country from the Human Mortality Database.",
        (Flag("country", str, "HMD's code, such as SWE.", is_argument=True), flags.NAME),
    ),
}


def command_for(kind: str) -> Callable[..., None]:
    analysis = ANALYSES[kind]

    def command(*, extras: Extras, ending: Ending, session: Session, no_wait: NoWait = False, **given: Any) -> None:
        with session.guard():
            if no_wait and ending != Ending():
                raise RequestError(
                    "--no-wait leaves nothing to time or write.", remedy="Use `longevity jobs wait` later."
                )
            check_place(ending.report)
            fields = {f: value for flag in analysis.flags for f, value in flag.fields(given[flag.name]).items()}
            request = extras.request(fields)
        with session.client() as client:
            try:
                job = client.submit(kind, request, wait=False)
            except KeyboardInterrupt:
                remedy = "If the job was accepted, it is the first of `longevity jobs list`."
                raise Error("Interrupted.", code="interrupted", remedy=remedy) from None
            if no_wait:
                announce(job, session)
            else:
                see_through(job, ending, session)

    command.__doc__ = analysis.summary
    *shared, _ = inspect.signature(command).parameters.values()
    return with_parameters(command, [*(flag.parameter() for flag in analysis.flags), *shared])
