"""The heap that the firmware keeps. `make heap` prints these counts."""

import os
import tempfile

import pytest

from weighgate_tools.errors import UserError
from weighgate_tools.resident import count, unix_board
from weighgate_tools.resident.__main__ import main
from weighgate_tools.rig.images import NoImage

SMALLEST = "one-scale"


@pytest.fixture
def unix():
    if reason := unix_board.why_unavailable():
        pytest.skip(reason)


def with_first_line(line):
    files = unix_board.built_files()
    return files | {"main.py": line.encode() + b"\n" + files["main.py"]}


@pytest.mark.parametrize("site", count.SITES)
def test_it_is_within_its_budget_on_unix_micropython(unix, site):
    assert count.excess(count.on_unix(site), count.budgets()["unix"][site]) == {}


@pytest.mark.chip
@pytest.mark.parametrize("site", count.SITES)
def test_it_is_within_its_budget_on_a_pico_w(site):
    if os.environ.get("WEIGHGATE_PICO_W_IMAGE"):
        pytest.skip("the heap's budgets are for the Pico W's stock 1.25 image")
    try:
        counts = count.on_pico_w(site)
    except NoImage as reason:
        pytest.skip(str(reason))
    assert count.excess(counts, count.budgets()["pico-w"][site], "pico-w") == {}


def test_a_pico_w_is_allowed_256_bytes_and_no_more():
    counts, budget = {"just used": 1256, "idle": 1257}, {"just used": 1000, "idle": 1000}
    assert count.excess(counts, budget, "pico-w") == {"idle": 257}


def test_the_count_repeats_exactly_in_any_folder(unix, tmp_path, monkeypatch):
    first = count.on_unix("every-feature")
    folder = tmp_path / ("a long name " * 12)
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert count.on_unix("every-feature") == first


def test_what_is_kept_is_counted_to_the_byte(unix):
    small, large = (
        count.on_unix(SMALLEST, with_first_line(f"kept = bytearray({size})")) for size in (64, 96)
    )
    assert count.excess(large, small) == {"just used": 32, "idle": 32}


def test_a_firmware_that_crashes_has_no_count(unix):
    with pytest.raises(UserError, match="ZeroDivisionError"):
        count.on_unix(SMALLEST, with_first_line("1 // 0"))


def test_the_command_fails_one_byte_over_the_budget(unix, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(count, "BUDGETS", tmp_path / "budgets.json")
    count.BUDGETS.write_text("{}")
    assert main(SMALLEST, "--record") == 0
    idle = count.budgets()["unix"][SMALLEST]["idle"]
    count.BUDGETS.write_text(count.BUDGETS.read_text().replace(str(idle), str(idle - 1)))
    assert main(SMALLEST) == 1
    last_line = capsys.readouterr().out.splitlines()[-1]
    assert last_line.split() == f"{SMALLEST}, idle {idle} {idle - 1} +1 over its budget".split()
