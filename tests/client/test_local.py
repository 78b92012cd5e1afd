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


def test_a_script_needs_no_port_and_leaves_nothing_even_if_it_is_killed(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    (script := tmp_path / "script.py").write_text(SCRIPT)
    options = {"env": clean_environment(TMPDIR=str(scratch)), "cwd": tmp_path, "text": True}
    with subprocess.Popen([sys.executable, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as caller:
        assert caller.stdout.readline() == "succeeded False\n"
        (child,) = psutil.Process(caller.pid).children(recursive=True)
        assert not child.net_connections("inet") and any(scratch.iterdir())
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
    (tmp_path / "notes").write_text("a file")
    with pytest.raises(ServiceError, match="notes cannot be used"):
        Client.local(tmp_path / "notes")
