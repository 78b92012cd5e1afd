import json
import re
import sqlite3
import subprocess
from contextlib import closing

import pytest

from longevity import Client
from longevity.core.data.synthetic import synthetic_files
from tests.support.layouts import archive
from tests.support.servers import clean_environment, free_port

QUICK = ["--sex", "male", "--paths", 200, "--no-report"]


@pytest.fixture
def run(longevity, url, tmp_path, monkeypatch):
    """`longevity run`, with the shared service in place of a private one."""
    monkeypatch.setattr(Client, "local", lambda data_dir: Client(url))
    for name, content in synthetic_files().items():
        (tmp_path / name).write_bytes(content)
    return lambda *arguments: longevity("run", *arguments)


def test_the_demo_is_labelled_writes_its_reports_and_keeps_its_jobs_if_asked(tmp_path):
    environment = clean_environment(LONGEVITY_DATABASE_URL=f"postgresql://127.0.0.1:{free_port()}/never_used")
    command = ["longevity", "demo", "--data-dir", "kept"]
    done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and "SYNTHETIC" in done.stdout
    assert re.search(r"level +193\d, 1970, 1995", done.stdout) and re.search(r"2069 +2\d\.\d\d", done.stdout)
    reports = dict(re.findall(r"Report of the (\w+): (.+)", done.stdout))
    assert {tmp_path / path for path in reports.values()} == set((tmp_path / "longevity-reports").iterdir())
    assert {path.name for path in tmp_path.iterdir()} == {"longevity-reports", "kept"}

    with closing(sqlite3.connect(tmp_path / "kept/longevity.sqlite")) as database:
        jobs = dict(database.execute("SELECT kind, id FROM jobs WHERE parent IS NULL"))
    assert jobs.keys() == reports.keys() == {"calibration", "simulation"}
    assert all(id_ in (tmp_path / reports[kind]).read_text() for kind, id_ in jobs.items())


def test_run_forecasts_a_users_files(run, tmp_path):
    options = ["--sex", "female", "--years", "1950-2010", "--exclude-years", "1960-1962,2010", "--age", 70]
    done = run(*synthetic_files(), *options, "--no-report")
    assert done.exit_code == 0, done.stderr
    assert "female, ages 50-89, years 1950-2010" in done.stdout and "Life expectancy at 70" in done.stdout
    assert {path.name for path in tmp_path.iterdir()} == set(synthetic_files())


def test_run_takes_one_file_alone_and_prints_json(run, tmp_path):
    (tmp_path / "both.zip").write_bytes(archive(synthetic_files()))
    done = run("both.zip", *QUICK, "--json")
    assert json.loads(done.stdout)["calibration"]["request"]["ages"] == [50, 89] and "synthetic" in done.stderr


def test_run_takes_roles_from_the_order_and_catches_a_swap(run, tmp_path):
    for name, content in zip("ab", synthetic_files().values(), strict=True):
        (tmp_path / name).write_bytes(content.partition(b"\n")[2])
    done = run("a", "b", *QUICK)
    assert done.exit_code == 0 and "Judging" not in done.stdout, done.stderr
    done = run("b", "a", *QUICK)
    assert done.exit_code == 2 and "swapped" in done.stderr
    done = run(*reversed(synthetic_files()), *QUICK)
    assert done.exit_code == 0 and "swapped" in done.stderr


def test_bad_input_is_one_plain_message_and_exit_code_2(run):
    done = run(*synthetic_files(), *QUICK, "--ages", "20-89")
    assert done.exit_code == 2 and "ages 50 to 100" in done.stderr and done.stderr.count("\n") == 1


def test_a_report_does_not_replace_the_users_data(run, tmp_path):
    deaths, exposures = synthetic_files()
    done = run(deaths, exposures, "--sex", "male", "--report", deaths)
    assert done.exit_code == 2 and "is not a report" in done.stderr
    assert (tmp_path / deaths).read_bytes() == synthetic_files()[deaths]


def test_the_calibrations_report_goes_beside_a_named_one_and_round_a_strangers_file(run, tmp_path, monkeypatch):
    monkeypatch.setattr("longevity.client.job.Job.report", lambda job, path: path.write_text(job.kind))
    (tmp_path / "uk-calibration.html").write_text("mine")
    assert run(*synthetic_files(), *QUICK[:-1], "--report", "uk.html").exit_code == 0
    written = {path.name: path.read_text() for path in tmp_path.glob("*.html")}
    assert written == {"uk.html": "simulation", "uk-calibration.html": "mine", "uk-calibration-2.html": "calibration"}


def test_a_report_that_cannot_be_written_costs_no_result(run, tmp_path, monkeypatch):
    def refuse(job, path):
        raise PermissionError("read-only folder")

    monkeypatch.setattr("longevity.client.job.Job.report", refuse)
    for asked, code in (([], 0), (["--report", "out"], 1)):
        done = run(*synthetic_files(), *QUICK[:-1], *asked)
        assert done.exit_code == code and "Life expectancy at 65" in done.stdout and "read-only" in done.stderr
