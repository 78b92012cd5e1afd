"""Runs `sh` blocks in the current folder, a command at a time. Variables last from one to the next."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import typer
from typer.testing import CliRunner

from longevity.cli.main import app

ROOT = Path(__file__).resolve().parents[2]

_PROGRAMS = ("longevity", "cat", "cut", "env", "grep", "head", "jq", "ls", "mkdir", "tail", "wc")
_ENDLESS = re.compile(r"\blongevity (serve|worker|scheduler)\b")
_NEEDS_A_SHELL = re.compile(r"[|<>;&`]|\$\(")


def commands_of(script):
    """Each with its further lines, quotes and here-document."""
    command = ""
    for line in script.splitlines(keepends=True):
        command += line
        if not line.endswith("\\\n") and not subprocess.run(["bash", "-nc", command], capture_output=True).stderr:
            yield command
            command = ""
    assert not command, f"The shell cannot read this: {command}"


def check_without_running(script):
    for command in commands_of(script):
        lexer = shlex.shlex(command.replace("\\\n", " "), posix=True, punctuation_chars=True)
        lexer.whitespace_split = True
        for part in re.split(r"\0[|<>;&()]+(?:\0|$)", "\0".join(lexer)):
            words = [word for word in part.split("\0") if not re.match(r"[A-Z_]+=", word)]
            if words[:1] == ["make"]:
                makefile = (ROOT / "Makefile").read_text()
                assert all(f"\n{target}:" in makefile for target in words[1:]), f"No such target: {command}"
            elif words[:1] == ["longevity"] or ("exec" in words and "longevity" in words):
                _check_arguments(words[words.index("longevity") + 1 :])


def _check_arguments(arguments):
    command, is_a_value = typer.main.get_command(app), False
    for word in arguments:
        options = {flag: each for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        if is_a_value or word == "--help":
            is_a_value = False
        elif re.match(r"--?[a-z]", word):
            flag, equals, _ = word.partition("=")
            assert flag in options, f"`{command.name}` has no flag {flag}."
            is_a_value = not equals and not options[flag].is_flag
        elif hasattr(command, "commands"):
            assert word in command.commands, f"There is no command `{word}`."
            command = command.commands[word]


class Shell:
    """Has few programs, so that an unmarked `make` or `pip` fails. Its curl can reach the service alone."""

    def __init__(self, folder, port, environment):
        folder.mkdir()
        for name in _PROGRAMS:
            if program := shutil.which(name, path=environment["PATH"]):
                (folder / name).symlink_to(program)
        curl = f"{shutil.which('curl')} -q --fail-with-body --show-error --noproxy '*' --connect-to ::127.0.0.1:{port}"
        (folder / "curl").write_text(f'#!/bin/sh\nexec {curl} "$@"\n')
        (folder / "curl").chmod(0o755)
        self._variables, self._saved = environment | {"PATH": str(folder)}, folder / "variables"

    def run(self, script):
        for command in commands_of(script):
            if _ENDLESS.search(command):  # the tests' own service stands in
                check_without_running(command)
            elif command.startswith("longevity ") and not _NEEDS_A_SHELL.search(command):
                self._run_in_process(command)
            else:
                self._bash(command)

    def _run_in_process(self, command):
        arguments = self._bash(f"printf '%s\\0' {command}").split("\0")[1:-1]
        result = CliRunner().invoke(app, arguments, env=self._variables, catch_exceptions=False)
        assert result.exit_code == 0, f"{command}{result.output}"

    def _bash(self, command):
        script = f"{command}\nenv -0 > {shlex.quote(str(self._saved))}"
        done = subprocess.run(
            [shutil.which("bash"), "-aeuo", "pipefail", "-c", script],
            env=self._variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        assert done.returncode == 0, f"{command}{done.stdout}{done.stderr}"
        self._variables = dict(entry.split("=", 1) for entry in os.fsdecode(self._saved.read_bytes()).split("\0")[:-1])
        return done.stdout
