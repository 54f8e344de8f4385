"""The soak with people finds no wrong weight today, and each kind of one in the first release."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import weighgate_tools
from released import tree

pytestmark = pytest.mark.slow

SOAK = "weighgate_tools.soak.people"
# Exit status 1 is what the release is expected to earn.
PRINTING = f"from {SOAK}.__main__ import main; main()"


def test_a_short_run_finds_nothing():
    command = [sys.executable, "-m", SOAK, "--operations", "2000", "--seeds", "77"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=250)
    assert done.returncode == 0, done.stdout + done.stderr
    assert int(re.search(r"(\d+) weights checked", done.stdout)[1]) > 10_000


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """Its library and firmware, with today's simulators and this soak."""
    try:
        folder = tree.export(tmp_path_factory.mktemp("release"))
    except LookupError as reason:
        pytest.skip(str(reason))
    for part in ("sim", "soak/people"):
        today = Path(weighgate_tools.__file__).parent / part
        shutil.copytree(today, folder / "tools/weighgate_tools" / part, dirs_exist_ok=True)
    return folder


@pytest.mark.parametrize(
    "model, tasks, operations, findings",
    [
        ("mavin", "calibrate", 800, ["cancel, mavin, weight"]),
        ("sj101t", "calibrate", 500, ["finish, sj101t, weight"]),
        ("mavin", "restore set-parameter", 300, ["restore, mavin, weight"]),
        ("tr010", "calibrate", 400, ["finish, tr010, capacity", "cancel, tr010, weight"]),
        (
            "tr010",
            "tare" + " cut-power" * 8,
            600,
            ["finish, tr010, tare", "power cut, tr010, weight"],
        ),
        ("gm7701", "restore", 300, ["restore, gm7701, weight"]),
        ("mavin", "zero", 100, ["zero, mavin, weight"]),
        ("sj101t", "follow-advice", 10, ["advice, sj101t, weight"]),
        ("gm7701", "move", 100, ["move, gm7701, weight"]),
    ],
)
def test_it_finds_the_faults_of_the_release(release, model, tasks, operations, findings):
    seed = 4 if (model, tasks) == ("sj101t", "calibrate") else 1  # which meets it soonest
    arguments = f"--operations {operations} --seeds {seed} --models {model} --tasks {tasks}"
    found = re.findall(
        r"wrong after (.*)", tree.python(release, "-c", PRINTING, *arguments.split())
    )
    assert set(findings) <= set(found)
