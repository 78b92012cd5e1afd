"""`run` and `demo`: the main job, from files to a table of life expectancy."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn, TimeElapsedColumn

from longevity.cli.errors import plain_errors
from longevity.cli.tables import print_forecast
from longevity.core.errors import InputError

Paths = Annotated[int, typer.Option(min=1, help="Simulated paths.")]
Horizon = Annotated[int, typer.Option(min=1, help="Years to project.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same numbers.")]
KeepIn = Annotated[Path | None, typer.Option(help="Keep the results here, for `longevity serve --data-dir`.")]


def run(
    deaths: Annotated[
        Path, typer.Argument(exists=True, dir_okay=False, help="Such as HMD's Deaths_1x1.txt, or a file with both.")
    ],
    exposures: Annotated[
        Path | None, typer.Argument(exists=True, dir_okay=False, help="Such as Exposures_1x1.txt.")
    ] = None,
    *,
    sex: Annotated[str, typer.Option(help="female, male or total.")],
    ages: Annotated[str | None, typer.Option(help="Ages to fit.", show_default="50-89")] = None,
    years: Annotated[str | None, typer.Option(help="Years to fit, such as 1900-2019.", show_default="all")] = None,
    exclude_years: Annotated[
        str | None, typer.Option(help="Such as 1914-1918,2020; or none.", show_default="2020-2022")
    ] = None,
    model: Annotated[str, typer.Option(help="Mortality model.")] = "cbd",
    process: Annotated[str, typer.Option(help="Projects the period indexes.")] = "trend_change",
    age: Annotated[int | None, typer.Option(help="Age of the life expectancy.", show_default="65")] = None,
    paths: Paths = 10_000,
    horizon: Horizon = 50,
    seed: Seed = 1,
    decimal: Annotated[str | None, typer.Option(help="point or comma, if the files do not show it.")] = None,
    data_dir: KeepIn = None,
) -> None:
    """Forecast life expectancy from your own deaths and exposures."""
    with plain_errors():
        calibration = {
            "sex": sex.lower(),
            "ages": _range(ages, "--ages") if ages else None,
            "years": _range(years, "--years") if years else None,
            "exclude_years": None if exclude_years is None else _year_list(exclude_years),
            "model": {"type": model},
            "process": {"type": process},
        }
        mark = _decimal_mark(decimal)
        files = _files(deaths, exposures)
        form = {"name": (deaths.resolve().parent.name if exposures else deaths.stem).strip() or "data"}
        form |= _roles_by_order(files, mark) | ({"decimal": mark} if mark else {})
        _forecast(form, files, calibration, age, {"paths": paths, "horizon": horizon, "seed": seed}, data_dir)


def demo(paths: Paths = 10_000, horizon: Horizon = 50, seed: Seed = 1, data_dir: KeepIn = None) -> None:
    """Forecast a synthetic population, whose true trend changes are known."""
    from longevity.core.data.synthetic import LEVEL_CORNERS, SLOPE_CORNERS, synthetic_files

    with plain_errors():
        simulation = {"paths": paths, "horizon": horizon, "seed": seed}
        files = list(synthetic_files().items())
        _forecast({"name": "synthetic demo"}, files, {"sex": "male"}, 65, simulation, data_dir)
    level, slope = (", ".join(map(str, list(corners)[1:-1])) for corners in (LEVEL_CORNERS, SLOPE_CORNERS))
    typer.echo(f"\nThe synthetic population's true changes: level {level}; slope {slope}.")


def _decimal_mark(text: str | None) -> Literal["point", "comma"] | None:
    if text not in (None, "point", "comma"):
        raise InputError(f"--decimal: {text!r} is not a decimal mark.", remedy="Write point or comma.")
    return None if text is None else "point" if text == "point" else "comma"


def _files(deaths: Path, exposures: Path | None) -> list[tuple[str, bytes]]:
    paths = [deaths, exposures] if exposures else [deaths]
    alike = exposures is not None and deaths.name.casefold() == exposures.name.casefold()
    return [(f"{n}-{path.name}" if alike else path.name, path.read_bytes()) for n, path in enumerate(paths, start=1)]


def _roles_by_order(files: list[tuple[str, bytes]], decimal: Literal["point", "comma"] | None) -> dict[str, str]:
    """What a file says of itself counts before its place in the command."""
    from longevity.core.data.reading import Upload, stated_quantities

    if len(files) == 1:
        return {}
    first, second = (stated_quantities(Upload(*file), decimal) for file in files)
    if first == {"exposures"} or second in ({"deaths"}, {"rates"}):
        typer.echo("Warning: the files look swapped. Each is used for what it says that it holds.", err=True)
        return {}
    places = zip(("deaths", "exposures"), files, (first, second), strict=True)
    return {role: name for role, (name, _), stated in places if not stated}


def _forecast(
    form: dict[str, str],
    files: list[tuple[str, bytes]],
    calibration: dict[str, Any],
    age: int | None,
    simulation: dict[str, Any],
    data_dir: Path | None,
) -> None:
    from longevity.cli.local_service import local_service

    columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True)) as bars:

        def advance(task: TaskID, share: float) -> None:
            bars.update(task, total=1, completed=share)

        starting = bars.add_task("Starting (a first run compiles)", total=None)
        with local_service(data_dir) as service:
            form = form | {"sex": calibration["sex"]}
            dataset = service.call("POST", "/v1/datasets", data=form, files=[("files", file) for file in files])
            advance(starting, 1)
            request = calibration | {"dataset": dataset["id"]}
            calibrated = service.run_job("/v1/calibrations", request, partial(advance, bars.add_task("Calibrating")))
            first, last = calibrated["request"]["ages"]
            age = min(max(65, first), last) if age is None else age
            outputs = [{"type": "life_expectancy", "age": age, "basis": basis} for basis in ("period", "cohort")]
            request = simulation | {
                "parameter_set": calibrated["result"]["parameter_set"],
                "outputs": outputs,
            }
            simulated = service.run_job("/v1/simulations", request, partial(advance, bars.add_task("Simulating")))
    print_forecast(Console(markup=False, highlight=False, emoji=False, soft_wrap=True), dataset, calibrated, simulated)


def _range(text: str, flag: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,4})\s*(?:[-:]\s*(\d{1,4})\s*)?", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError(f"{flag}: {text!r} is not a range.", remedy="Write it as FIRST-LAST.")
    return int(match[1]), int(match[2] or match[1])


def _year_list(text: str) -> list[int]:
    if text.strip().lower() in ("", "none"):
        return []
    ranges = [_range(part, "--exclude-years") for part in text.split(",")]
    return [year for first, last in ranges for year in range(first, last + 1)]
