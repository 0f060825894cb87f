"""What only a real process shows: signals, terminals, pipes and imports."""

import json
import os
import signal
import subprocess
import sys

import pytest

import weaklink
from tests.support import ROOT, hard_tree, tree

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and terminals")

WEAKLINK = [sys.executable, "-m", "weaklink"]


def test_long_work_shows_progress_and_stops_on_ctrl_c(write):
    import pty

    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*WEAKLINK, "analyze", write("hard.json", json.dumps(hard_tree(40))), "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "200"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b"building the diagram" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(ours, 4096)
        assert (process.wait(), process.stdout.read()) == (130, b"")
    os.close(ours)
    assert b"Traceback" not in shown


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_running_out_of_system_memory_is_a_clear_error(write):
    import resource

    done = subprocess.run(
        [*WEAKLINK, "analyze", write("hard.json", json.dumps(hard_tree(40)))],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20)),
    )
    assert done.returncode == 1
    assert done.stderr.startswith("error: hard.json: the system had no more memory")


def test_an_endless_listing_starts_at_once_and_ends_with_its_reader(write):
    model = tree({"top": {"and": [{"or": [f"a{i}", f"b{i}"]} for i in range(70)]}}, "0.5")
    line = [*WEAKLINK, "cuts", write("m.json", json.dumps(model)), "--limit", "all", "--csv"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"probability,order,components\n"
        assert b",70," in process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_analysing_a_file_imports_no_heavy_library():
    path = ROOT / "examples" / "overpressure.xml"
    line = [
        sys.executable,
        "-X",
        "importtime",
        *WEAKLINK[1:],
        "analyze",
        path,
        "--engine",
        "native",
    ]
    log = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "click" in imported
    assert imported.isdisjoint(
        {"numpy", "sqlalchemy", "alembic", "networkx", "pyeda", "yaml", "rich"}
    )


def test_a_shell_is_offered_commands_files_and_designs(write):
    def offered(line):
        asked = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        variables = os.environ | asked | {"_WEAKLINK_COMPLETE": "bash_complete"}
        done = subprocess.run(
            [sys.executable, "-m", "weaklink"], env=variables, capture_output=True, text=True
        )
        return done.stdout.split()

    weaklink.commit(write("pump.yaml", "{components: {a: {reliability: 1}}, blocks: a}"))
    assert offered("weaklink imp") == ["plain,importance"]
    assert offered("weaklink analyze pu") == ["plain,pump", "plain,pump.yaml"]
    assert offered("weaklink analyze ex") == offered("weaklink draw pump -o ex") == ["file,ex"]


def test_redirected_csv_is_utf_8_on_any_code_page(write):
    write("m.yaml", "components: {泵: {reliability: 0.9}}\nblocks: 泵")
    line = [sys.executable, "-m", "weaklink", "cuts", "m.yaml", "--csv"]
    done = subprocess.run(
        line, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert "泵" in done.stdout.decode("utf-8")
