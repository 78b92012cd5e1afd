import subprocess
import sys

import psutil
import pytest

from longevity import Client, ServiceError
from tests.support.servers import clean_environment, eventually

# No guard for __main__, a running event loop as in a notebook, and no close().
SCRIPT = """
import asyncio, sys, longevity

async def cell():
    global client
    client = longevity.Client.local()
    return client.calibrate(client.demo_dataset(), sex="male", process="random_walk").status

print(asyncio.run(cell()), "numba" in sys.modules, flush=True)
input()
"""


@pytest.mark.parametrize("ending", ["exits", "is killed"])
def test_nothing_is_left_when_the_caller_ends(tmp_path, ending):
    (scratch := tmp_path / "scratch").mkdir()
    (script := tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, *([script] if ending == "exits" else ["-c", SCRIPT])]
    options = {"env": clean_environment(TMPDIR=str(scratch)), "cwd": tmp_path, "text": True}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as caller:
        assert caller.stdout.readline() == "succeeded False\n"
        (child,) = psutil.Process(caller.pid).children(recursive=True)
        assert not child.net_connections("inet") and any(scratch.iterdir())
        if ending == "exits":
            assert caller.communicate("\n")[0] == "" and caller.returncode == 0 and not child.is_running()
        else:
            caller.kill()
            eventually(lambda: has_ended(child))
    assert set(tmp_path.rglob("*")) == {scratch, script}


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("calibration", {"dataset": "synthetic", "sex": "female", "model": "lee_carter"}),
        ("simulation", {"parameter_set": "synthetic", "paths": 3000, "seed": 1}),
        ("capital", {"parameter_set": "synthetic", "paths": 200, "seed": 1}),
    ],
)
def test_the_numbers_are_those_of_a_server(local, remote, kind, fields):
    here, there = local.submit(kind, fields), remote.submit(kind, fields)
    assert (here.request, here.result, here.warnings) == (there.request, there.result, there.warnings)


def test_a_folder_that_cannot_be_used_is_named(tmp_path):
    (tmp_path / "longevity.sqlite").write_text("my notes, and no database" * 10)
    with pytest.raises(ServiceError, match=tmp_path.name):
        Client.local(tmp_path)
    assert (tmp_path / "longevity.sqlite").read_text().startswith("my notes")
