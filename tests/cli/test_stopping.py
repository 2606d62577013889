"""A signal or a closed pipe never costs a run its files."""

import errno
import io
import json
import os
import signal
import subprocess
import sys

import geopandas as gpd
import pytest
from layer_files import write_study
from windcable.cli import main
from windcable.control import Control
from windcable.gis import signals
from windcable.gis.signals import stoppable

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs process groups")
SWARM = ["--set", "search.method=issa", "--set", "search.population=10"]
QUICK = [*SWARM, "--set", "search.iterations=5"]


@pytest.fixture(autouse=True)
def in_a_farms_folder(tmp_path, monkeypatch):
    write_study(tmp_path)
    monkeypatch.chdir(tmp_path)


def started(*arguments):
    command = [sys.executable, "-m", "windcable", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, start_new_session=True, **pipes)


def test_sigterm_as_timeout_sends_it_keeps_the_best_layout():
    endless = [*SWARM, "--set", "search.iterations=1000000", "--time-limit", "40"]
    with started("optimize", "study.toml", *endless, "-o", "out.gpkg", "--json") as process:
        next(line for line in process.stderr if "[##" in line and "routing" not in line)
        process.terminate()
        os.killpg(process.pid, signal.SIGTERM)
        output, _ = process.communicate()
    assert process.returncode == 0 and any("stopped early" in w for w in json.loads(output)["warnings"])
    assert len(gpd.read_file("out.gpkg", layer="cables")) == 6


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_a_comparison_and_its_workers_keeps_the_finished_runs(number):
    command = ["compare", "study.toml", "--methods", "issa", "--runs", "100", *QUICK, "--processes", "2"]
    with started(*command, "--set", "search.iterations=30", "-o", "table.csv", "--json") as process:
        next(line for line in process.stderr if "runs done" in line and " 0 of" not in line)
        os.killpg(process.pid, number)
        output, errors = process.communicate()  # returns only when every worker has let go of the pipes
    (row,) = json.loads(output)["rows"]
    assert process.returncode == 0 and "Traceback" not in errors and "Cancelled after" in errors
    assert 0 < len(row["objectives"]) < 100 and row["failed_runs"] == 0 and os.path.exists("table.csv")


def test_sigterm_while_the_workers_load_ends_them_quietly():
    with started("compare", "study.toml", "--time-limit", "600", "--processes", "2", "--json") as process:
        next(line for line in process.stderr if "runs done" in line)
        os.killpg(process.pid, signal.SIGTERM)
        output, errors = process.communicate()
    assert process.returncode == 1 and "Traceback" not in errors
    assert json.loads(output)["violations"][0]["rule"] == "cancelled"


def test_only_a_later_sigterm_aborts(monkeypatch):
    with stoppable(Control()) as control:
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        assert control.cancelled()
        monkeypatch.setattr(signals, "_SAME_REQUEST_S", -1)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_program_keeps_its_own_handler_of_sigterm():
    heard = []
    before = signal.signal(signal.SIGTERM, lambda *_: heard.append(True))
    try:
        with stoppable(Control()) as control:
            signal.raise_signal(signal.SIGTERM)
            assert heard and not control.cancelled()
    finally:
        signal.signal(signal.SIGTERM, before)


def test_closed_pipes_cost_no_file():
    with started("optimize", "study.toml", *QUICK, "-o", "out.gpkg") as process:
        process.stdout.close()
        process.stderr.close()
    assert process.returncode == 0 and len(gpd.read_file("out.gpkg", layer="cables")) == 6


@pytest.mark.parametrize(("number", "status"), [(errno.EINVAL, 0), (errno.EIO, 0), (errno.ENOSPC, 2)])
def test_streams_that_fail_as_on_windows_or_on_a_full_disk_cost_no_file(monkeypatch, number, status):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(sys, "stdout", Failing())
    monkeypatch.setattr(sys, "stderr", Failing())
    assert main(["optimize", "study.toml", *QUICK, "-o", "out.gpkg", "--json"]) == status
    assert len(gpd.read_file("out.gpkg", layer="cables")) == 6
