"""The source papers' figures beside ours. One module per paper, each with a `sections()`."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    published: str
    ours: str  # always computed, never typed in
    remark: str = ""  # above all, why it does not reproduce


@dataclass(frozen=True)
class Section:
    title: str
    method: str  # the data and the settings, in a sentence or two
    figures: list[Figure]


def listed(values: Iterable[float], form: str = "") -> str:
    return ", ".join(format(value, form) for value in values)
