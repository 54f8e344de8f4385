"""The copy of the checked configuration stands in for that very file, and for no other."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from support.world import FakePlatform
from weighgate import config
from weighgate_fw.start import sequence
from weighgate_tools.bench import sites
from weighgate_tools.shrink import GROUPS
from weighgate_tools.sim.fake_wire import FakeClock

EXAMPLE = Path(__file__).parents[2] / "examples" / "site.json"


class Afresh(BaseException):
    pass


class TightBoard(FakePlatform):
    firmware = "weighgate_00000001"

    def start_afresh(self):
        raise Afresh


@pytest.fixture
def start(tmp_path):
    """Returns the gateway, and how often it started afresh on the way."""
    (tmp_path / "config.json").write_bytes(EXAMPLE.read_bytes())

    def start(firmware=TightBoard.firmware):
        board = TightBoard(FakeClock(), {})
        board.firmware = firmware
        files = str(tmp_path / "config.json"), str(tmp_path / "data")
        for count in range(2):
            try:
                return sequence.build(board, *files, board.feed), count
            except Afresh:
                pass
        pytest.fail("it would start afresh for ever")

    return start


def names(gateway):
    return [scale.name for scale in gateway.site.scales]


def test_only_the_first_start_checks(start, monkeypatch):
    assert start()[1] == 1
    monkeypatch.setattr(config, "load_file", lambda *_: pytest.fail("it was checked again"))
    gateway, count = start()
    assert (names(gateway), count) == (["Bin 1", "Belt", "Total"], 0)


def test_an_edit_of_the_same_length_and_an_update_are_noticed(start, tmp_path):
    start()
    (tmp_path / "config.json").write_text(EXAMPLE.read_text().replace("Bin 1", "Bin 2"))
    assert names(start()[0])[0] == "Bin 2"
    assert start("weighgate_00000002")[1] == 1


@pytest.mark.parametrize("content", ["", "{", "[1]", '{"version": 1}', '{"version": 2}'])
def test_a_damaged_copy_is_made_again(start, tmp_path, content):
    start()
    (tmp_path / "data" / "checked.jsonl").write_text(content)
    gateway, count = start()
    assert (len(names(gateway)), count) == (3, 1)


def test_a_copy_that_was_cut_short_is_made_again(start, tmp_path):
    start()
    copy = tmp_path / "data" / "checked.jsonl"
    copy.write_text("".join(copy.read_text().splitlines(keepends=True)[:-1]))
    gateway, count = start()
    assert (len(names(gateway)), count) == (3, 1)


def test_a_flash_that_is_nearly_full_gets_no_copy(start, tmp_path, monkeypatch):
    monkeypatch.setattr("os.statvfs", lambda path: (4096, 4096, 212, 11, 11))
    gateway, count = start()
    assert (len(names(gateway)), count) == (3, 0)
    assert not (tmp_path / "data" / "checked.jsonl").exists()


def test_a_broken_file_is_not_hidden_by_the_copy(start, tmp_path):
    start()
    (tmp_path / "config.json").write_text(EXAMPLE.read_text().replace("sj101t", "sj999"))
    gateway, count = start()
    assert (names(gateway), count) == ([], 0) and "sj999" in gateway.config_problems[0]


def test_a_waiting_upload_is_taken_and_a_refused_one_is_reported_once(start, tmp_path):
    start()
    waiting = tmp_path / "config.json.waiting"
    waiting.write_text(EXAMPLE.read_text().replace("Belt", "Band"))
    assert names(start()[0])[1] == "Band"
    waiting.write_text("{")
    gateway, _ = start()
    assert "refused" in gateway.config_problems[0] and names(gateway)[1] == "Band"
    assert start()[0].config_problems == []


def test_a_copy_that_cannot_be_stored_does_not_restart(start, tmp_path):
    (tmp_path / "data" / "checked.jsonl.new").mkdir(parents=True)
    gateway, count = start()
    assert (len(names(gateway)), count) == (3, 0)


def test_a_site_with_every_service_survives_the_copy(start, tmp_path):
    (tmp_path / "config.json").write_text(json.dumps(sites.with_everything(sites.mixed(sums=2))))
    assert start()[1] == 1


def test_comparing_two_configurations_needs_none_of_the_running_gateways_code():
    """A build joins that into one module of 22 KB, and a plain ESP32 has no room for both."""
    program = "import sys, weighgate.state.adopting, weighgate.state.changes; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "weighgate.state.matching" in loaded
    assert not set(loaded) & set(GROUPS["weighgate_fw.gateway"])
