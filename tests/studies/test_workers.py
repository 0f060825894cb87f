"""Real processes: workers, a run that is killed, and a Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

import weaklink
from tests.studies.test_study import DRAWN, UNIT

SLOW = DRAWN | {"model": "m.json", "samples": 900, "measures": ["reliability", "median"]}
BIN = Path(sys.executable).parent


def rows(db="weaklink.db"):
    return list(weaklink.study_show("drawn", db=db).rows)


@pytest.fixture
def start(write):
    write("m.json", json.dumps(UNIT))
    write("s.json", json.dumps(SLOW))
    with ExitStack() as stack:

        def start(program, line):
            process = subprocess.Popen(
                [BIN / program, *line.split()], start_new_session=True, stdout=subprocess.DEVNULL
            )
            stack.callback(kill, process)
            return process

        yield start


def kill(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def points_done():
    return sum(run.done for run in weaklink.study_list().runs)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    (folder / "m.json").write_text(json.dumps(UNIT))
    weaklink.study_run(SLOW, folder / "m.json", jobs=1, db=folder / "w.db")
    return [row | {"model": "m.json"} for row in rows(folder / "w.db")]


def test_threads_give_the_same_numbers():
    runs = [weaklink.study_run(DRAWN | {"samples": 70_000}, UNIT, jobs=jobs) for jobs in (1, 3)]
    change = weaklink.study_compare("drawn@1", "drawn@2").change["reliability"]
    assert (change.min, change.max, change.same) == (0, 0, 70_000)
    assert runs[0].summary == runs[1].summary


def test_a_killed_run_resumes(start, expected):
    process = start("weaklink", "study run s.json --jobs 1")
    wait_for(points_done)
    kill(process)
    done = points_done()
    assert done < len(expected)
    with pytest.raises(weaklink.StoreError, match="again to finish it"):
        rows()
    run = weaklink.study_run("s.json", jobs=2)
    assert (run.run, run.resumed) == (1, done)
    assert rows() == expected


def test_a_cluster_that_loses_a_worker(start, expected):
    quiet = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    start("dask", f"scheduler {quiet} --port 0 --scheduler-file at.json")

    def address():
        with suppress(OSError, ValueError):
            return json.loads(Path("at.json").read_text())["address"]

    at = wait_for(address)
    workers = [start("dask", f"worker {at} {quiet} --nthreads 1 --no-nanny") for _ in range(2)]
    from distributed import Client

    with Client(at, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    process = start("weaklink", f"study run s.json --scheduler {at}")
    wait_for(points_done)
    kill(workers[0])
    assert points_done() < len(expected)
    assert process.wait(120) == 0
    assert rows() == expected
