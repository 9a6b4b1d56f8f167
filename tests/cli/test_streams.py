"""Standard output and error, pipes and full disks."""

import json
import logging
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from typer.main import get_command

import robustloc as rl
from robustloc.cli import app
from tests.support import ROOT

SOLVE = [sys.executable, "-m", "robustloc", "solve", ROOT / "models" / "section_7.toml"]
posix = pytest.mark.skipif(sys.platform != "linux", reason="needs named pipes and /dev/full")


def test_verbose_shows_the_loggers_debug_lines(run, monkeypatch):
    def minimax(problem, solve=rl.minimax, **controls):
        logging.getLogger("robustloc.solvers").debug("step %d [bold]", 7)
        return solve(problem, **controls)

    monkeypatch.setattr(rl, "minimax", minimax)
    assert "debug: step 7 [bold]" in run("solve @section_7 --verbose").stderr
    assert "debug" not in run("solve @section_7").stderr
    assert all("verbose" in [p.name for p in command.params] for command in get_command(app).commands.values())


@posix
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_full_disk_is_a_plain_error(options):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*SOLVE, *options], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: cannot write the output: No space left on device\n")


@posix
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_closed_pipe_ends_the_command_quietly(options):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*SOLVE, *options], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


@posix
def test_a_named_pipe_is_written_to_and_stays_a_pipe(run):
    os.mkfifo(pipe := Path("site.json").absolute())
    with ThreadPoolExecutor() as pool:
        received = pool.submit(pipe.read_text)
        run("solve @section_7 -o site.json")
    assert pipe.is_fifo() and json.loads(received.result())["value"] == pytest.approx(48)
