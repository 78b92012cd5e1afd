"""The end of every report: all that is needed to get its numbers again."""

import json
from datetime import UTC, datetime
from typing import Any

from longevity.api.reports import wording
from longevity.api.reports.subject import Subject
from longevity.version import VERSION

HMD_CREDIT = (
    "Source: Human Mortality Database. Max Planck Institute for Demographic Research (Germany), University of "
    "California, Berkeley (USA), and French Institute for Demographic Studies (France), www.mortality.org."
)
_LONGEST_LIST = 200
_LINE = 100

Facts = list[tuple[str, str]]


def source_facts(subject: Subject) -> Facts:
    facts = []
    for data in subject.datasets:
        held = f"{wording.listed(data.sexes)}; ages {wording.span(data.ages)}; years {wording.span(data.years)}"
        label = "Synthetic dataset" if data.synthetic else "Dataset"
        facts.append((label, f"“{data.name}”: {held}\n{data.id}\nSHA-256 {data.data_hash}"))
    for entry in subject.parameter_sets:
        parameters, name = subject.parameters(entry.id), f"“{entry.name}”: " if entry.name else ""
        text = f"{name}{entry.model} with {entry.process}{', on synthetic data' if entry.synthetic else ''}\n{entry.id}"
        if parameters.source is None:
            text += "\nImported, with no record of its data."
        elif subject.data_of(parameters) is None:
            text += f"\nImported. Its data is not stored here: SHA-256 {parameters.source.data_hash}"
        facts.append(("Parameter set", text))
    for book in subject.portfolios:
        facts.append(("Portfolio", f"“{book.name}”: {wording.count(book.points, 'model point')}\n{book.id}"))
    return facts


def job_facts(subject: Subject) -> Facts:
    job = subject.job
    provenance, request = (job["result"] or {}).get("provenance", {}), job["request"]
    bootstrap = request.get("calibration", request).get("bootstrap") or {}
    seed = request.get("seed", bootstrap.get("seed"))
    version = provenance.get("engine_version")
    return [
        ("Job", f"{job['id']}, {job['status']} {moment(job['finished_at'])}"),
        ("Seed", "None: this job takes no seed" if seed is None else str(seed)),
        ("Version", f"longevity {VERSION}" if version == VERSION else _versions(version)),
    ]


def _versions(computed: str | None) -> str:
    return (f"Computed by longevity {computed}. " if computed else "") + f"This page is by longevity {VERSION}."


def moment(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M UTC")


def request_text(request: dict[str, Any]) -> str:
    """As JSON, with a line for each field, or for each entry of a long list of objects."""
    lines = []
    for name, value in request.items():
        text = _json(value)
        if isinstance(value, list) and len(text) > _LINE and isinstance(value[0], dict):
            entries = [_json(each) for each in value[:_LONGEST_LIST]]
            if len(value) > _LONGEST_LIST:
                entries.append(f"… and {len(value) - _LONGEST_LIST:,} more, which the job itself lists")
            text = "[\n" + ",\n".join(f"    {entry}" for entry in entries) + "\n  ]"
        lines.append(f"  {_json(name)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}"


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
