"""Read HMD's 1x1 text files into a dataset."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import spell_runs
from longevity.core.data.grid import Dataset
from longevity.core.errors import InputError
from longevity.core.schema import OLDEST_AGE, Notice, Sex

SEXES: tuple[Sex, ...] = ("female", "male", "total")


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


@dataclass(frozen=True)
class Reading:
    dataset: Dataset
    warnings: list[Notice]


@dataclass(frozen=True)
class _Table:
    label: str  # the title, or else the file name, in lower case
    cells: dict[tuple[int, int], list[float]]  # (age, year) -> a count per sex


def read_dataset(uploads: Sequence[Upload], sex: Sex | None = None) -> Reading:
    """`sex` labels files that do not say whose deaths they count."""
    tables = [_read_table(upload) for upload in uploads]
    deaths, exposures = _the_one(tables, "deaths"), _the_one(tables, "exposure")
    common = deaths.cells.keys() & exposures.cells.keys()
    if not common:
        raise InputError("The files have no year in common.", field="files", remedy="Send a matching pair.")
    ages, years = zip(*common, strict=True)
    counts = np.full((2, len(SEXES), max(ages) - min(ages) + 1, max(years) - min(years) + 1), np.nan)
    values = [(deaths.cells[cell], exposures.cells[cell]) for cell in common]
    counts[:, :, np.array(ages) - min(ages), np.array(years) - min(years)] = np.moveaxis(np.array(values), 0, -1)
    counts[:, np.isnan(counts).any(axis=0)] = np.nan
    dataset = Dataset(
        SEXES,
        (min(ages), max(ages)),
        (min(years), max(years)),
        counts[0],
        counts[1],
        "synthetic" in deaths.label,
    )
    dropped = {year for table in tables for _, year in table.cells} - set(years)
    message = f"The files cover different years. Left out, as only one file has them: {spell_runs(dropped)}."
    return Reading(dataset, [Notice(code="years_differ", message=message)] if dropped else [])


def _the_one(tables: list[_Table], quantity: str) -> _Table:
    found = [table for table in tables if quantity in table.label]
    if len(found) != 1:
        raise InputError(
            f"{len(found)} files are marked as {quantity} by their title or name.",
            field="files",
            remedy="Send one Deaths_1x1.txt and one Exposures_1x1.txt.",
        )
    return found[0]


def _read_table(upload: Upload) -> _Table:
    lines = upload.content.decode("utf-8-sig", errors="replace").lower().splitlines()
    header = next((n for n, line in enumerate(lines) if line.split() == ["year", "age", *SEXES]), None)
    if header is None:
        raise InputError(
            f"{upload.name} has no header 'Year Age Female Male Total'.",
            field="files",
            remedy="Send HMD's 1x1 text files.",
        )
    cells: dict[tuple[int, int], list[float]] = {}
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        if not line.strip():
            continue
        try:
            year, age, *texts = line.split()
            cell = int(age.removesuffix("+")), int(year)
            counts = [math.nan if text == "." else float(text) for text in texts]
            in_range = 0 <= cell[0] <= OLDEST_AGE and 1500 <= cell[1] <= 2200
            if len(counts) != 3 or cell in cells or not in_range or any(c < 0 or c == math.inf for c in counts):
                raise ValueError(line)
        except ValueError:
            raise InputError(
                f"{upload.name}, line {number}, cannot be used: {line.strip()[:80]!r}.",
                field="files",
                remedy="Each year and single age stands once, with three counts of zero or more.",
            ) from None
        cells[cell] = counts
    return _Table(" ".join(lines[:header]).strip() or upload.name.lower(), cells)
