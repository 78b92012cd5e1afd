import re
import subprocess

import pytest

from longevity.core.data.synthetic import synthetic_files
from tests.support.layouts import archive
from tests.support.servers import clean_environment, free_port


@pytest.fixture
def longevity(tmp_path):
    for name, content in synthetic_files().items():
        (tmp_path / name).write_bytes(content)

    def run(*arguments, **settings):
        command = ["longevity", *map(str, arguments)]
        return subprocess.run(command, env=clean_environment(**settings), cwd=tmp_path, capture_output=True, text=True)

    return run


def test_the_demo_is_labelled_and_leaves_nothing_behind(longevity, tmp_path):
    done = longevity("demo", LONGEVITY_DATABASE_URL=f"postgresql://127.0.0.1:{free_port()}/never_used")
    assert done.returncode == 0, done.stderr
    assert "SYNTHETIC" in done.stdout
    assert re.search(r"level +193\d, 1970, 1995", done.stdout) and re.search(r"2069 +2\d\.\d\d", done.stdout)
    assert {path.name for path in tmp_path.iterdir()} == set(synthetic_files())


def test_run_forecasts_a_users_files(longevity):
    options = ["--sex", "female", "--years", "1950-2010", "--exclude-years", "1960-1962,2010", "--age", 70]
    done = longevity("run", *synthetic_files(), *options)
    assert done.returncode == 0, done.stderr
    assert "female, ages 50-89, years 1950-2010" in done.stdout and "Life expectancy at 70" in done.stdout
    assert "Simulating" in done.stderr


def test_run_takes_one_file_alone(longevity, tmp_path):
    (tmp_path / "both.zip").write_bytes(archive(synthetic_files()))
    done = longevity("run", "both.zip", "--sex", "male", "--paths", 200)
    assert done.returncode == 0 and "male, ages 50-89" in done.stdout, done.stderr


def test_run_takes_roles_from_the_order_and_catches_a_swap(longevity, tmp_path):
    for name, content in zip("ab", synthetic_files().values(), strict=True):
        (tmp_path / name).write_bytes(content.partition(b"\n")[2])
    options = ["--sex", "male", "--paths", 200]
    done = longevity("run", "a", "b", *options)
    assert done.returncode == 0 and "Judging" not in done.stdout, done.stderr
    done = longevity("run", "b", "a", *options)
    assert done.returncode == 2 and "swapped" in done.stderr
    done = longevity("run", *reversed(synthetic_files()), *options)
    assert done.returncode == 0 and "swapped" in done.stderr


def test_bad_input_is_one_plain_message_and_exit_code_2(longevity):
    done = longevity("run", *synthetic_files(), "--sex", "male", "--ages", "20-89")
    assert done.returncode == 2 and "ages 50 to 100" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("command", "settings", "code", "words"),
    [
        ("worker", {}, 2, "LONGEVITY_BROKER_URL"),
        ("serve", {"LONGEVITY_BROKER_URL": "redis://:secret@127.0.0.1"}, 2, "LONGEVITY_DATABASE_URL"),
        ("serve", {"LONGEVITY_WORKERS": "many"}, 2, "LONGEVITY_WORKERS"),
        ("migrate", {"LONGEVITY_DATABASE_URL": f"postgresql://u:secret@127.0.0.1:{free_port()}/d"}, 1, "not answering"),
    ],
)
def test_bad_settings_are_named_without_their_secrets(longevity, command, settings, code, words):
    done = longevity(command, **settings)
    assert done.returncode == code and words in done.stderr
    assert "secret" not in done.stderr and "Traceback" not in done.stderr
