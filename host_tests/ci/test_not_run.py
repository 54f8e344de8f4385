"""The real .ci/run and real pytest, with a `make` that runs a few made-up tests for each suite."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

RUN = Path(__file__).parents[2] / ".ci" / "run"
SUITES = ("test", "test-slow", "test-page", "test-chip", "test-esp32")

# A suite without a file of its own gets a report of one test that passed.
MAKE = f"""#!/bin/sh
cd "$(dirname "$0")"
[ "$1" = lint ] && exec test ! -e lint.py
[ -e "$1.py" ] && exec "{sys.executable}" -m pytest -q "$1.py" "${{2#ARGS=}}"
echo '<testsuite><testcase/></testsuite>' > "${{2#ARGS=--junitxml=}}"
"""
SKIPS = """
@pytest.mark.parametrize("number", range({}))
def test_{}(number):
    pytest.skip({!r})
"""
PASSES = "def test_passes(): pass\n"
FAILS = "def test_fails(): assert 0\n"


@pytest.fixture
def run_ci(tmp_path):
    """Gives the exit status, and the lines that follow the last blank one."""

    def run(files):
        for program in ("make", "mbpoll", "mosquitto", "chromium"):
            (tmp_path / program).write_text(MAKE)
            (tmp_path / program).chmod(0o755)
        for name, text in files.items():
            (tmp_path / f"{name}.py").write_text("import pytest\n" + text)
        environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        done = subprocess.run([RUN], env=environment, capture_output=True, text=True)
        return done.returncode, ("\n" + done.stdout).rpartition("\n\n")[2].splitlines()

    return run


def test_it_says_so_when_everything_ran(run_ci):
    expected_failure = "@pytest.mark.xfail\n" + FAILS
    assert run_ci({"test": PASSES + expected_failure}) == (
        0,
        [f"Every test ran, and none was skipped: {', '.join(SUITES)}."],
    )


def test_skips_are_counted_by_suite_and_reason_and_do_not_fail_it(run_ci):
    some = SKIPS.format(1, "plc", "no mbpoll") + SKIPS.format(2, "mqtt", "no <broker>")
    # Its two halves take ten each, and its part with PSRAM all of them.
    every = "".join(SKIPS.format(10, it, "No ESP32 emulator") for it in ("chip", "other_families"))
    status, (banner, *lines) = run_ci({"test": PASSES + some, "test-esp32": every})
    assert status == 0 and "NOT CHECKED" in banner
    assert lines == [
        "make test RAN IN PART: 3 of 4 tests were skipped",
        "     2  no <broker>",
        "     1  no mbpoll",
        "make test-esp32 DID NOT RUN: 40 of 40 tests were skipped",
        "    40  No ESP32 emulator",
    ]


@pytest.mark.parametrize("failing", ["test-slow", "test-chip"])
def test_a_failure_fails_it_and_the_other_suites_still_run(run_ci, failing):
    status, lines = run_ci({failing: FAILS, "test-page": SKIPS.format(1, "page", "no chromium")})
    assert status == 1
    assert lines[1:] == [
        "make test-page DID NOT RUN: 1 of 1 tests were skipped",
        "     1  no chromium",
    ]


def test_a_suite_that_is_empty_broken_or_skipped_whole_is_named(run_ci):
    whole = "pytest.skip('no image', allow_module_level=True)"
    status, lines = run_ci({"test": "", "test-slow": "import missing", "test-chip": whole})
    assert status == 1
    assert lines[1:4] == [
        "make test DID NOT RUN: it found no tests",
        "make test-slow DID NOT RUN: its tests could not be loaded",
        "make test-chip DID NOT RUN: 1 of 1 tests were skipped",
    ]
    assert "no image" in lines[4]


def test_after_a_failed_lint_no_suite_has_run(run_ci):
    status, lines = run_ci({"lint": ""})
    assert status == 1
    assert lines[1:] == [f"make {suite} DID NOT RUN: it left no report" for suite in SUITES]
