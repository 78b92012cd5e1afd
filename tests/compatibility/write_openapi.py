"""Rewrite docs/openapi.json, unless that would break a caller: `make openapi`."""

import json
import sys
from pathlib import Path

from longevity.api.app import create_app
from longevity.settings import Settings
from tests.compatibility.openapi_changes import incompatible_changes

COMMITTED = Path(__file__).resolve().parents[2] / "docs/openapi.json"


def current_document():
    return json.loads(json.dumps(create_app(Settings()).openapi()))


def rewrite(path, document):
    if path.exists() and (changes := incompatible_changes(json.loads(path.read_bytes()), document)):
        sys.exit("\n".join([f"{path.name} is left as it was, because these changes would break callers:", *changes]))
    path.write_bytes(json.dumps(document, indent=1, sort_keys=True).encode() + b"\n")


if __name__ == "__main__":
    rewrite(COMMITTED, current_document())
