"""The soak of whole sites finds faults that are planted, and those of the second release."""

import re
import subprocess
import sys
from collections import Counter

import pytest

from weighgate.features.alarms.journal import Journal
from weighgate.features.alarms.watches import Watch
from weighgate.features.fillers.books import Books
from weighgate.features.fillers.filler import Filler
from weighgate.features.stock.silo import Silo
from weighgate_tools.sim.cell import Cell
from weighgate_tools.soak.sites import __main__ as command
from weighgate_tools.soak.sites import elsewhere, run
from weighgate_tools.soak.sites.board import Board
from weighgate_tools.soak.sites.disk import Disk

pytestmark = pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")

RELEASE = "5958cb3"
EVERYDAY = ["tare", "record", "setpoint", "rename", "doubt", "mend", "cut"]
# With other tasks than these, a site's number gives another course of events.
THEN = (
    "tare zero record stop ration edit restart setpoint rename platform calibrate decimals doubt "
    "mend backup restore cut module-cut damage trouble masters"
).split()


def kinds(tasks, operations=200):
    reports = run.soak(1, operations, tasks, Counter())
    return {report.kind.partition(" | ")[0] for report in reports}


def plant(monkeypatch, method, ending, times):
    """The gateway says yes to such a request, and carries it out so many times."""
    exchange = Board.exchange

    def faulty(board, asked, path, content=b""):
        if asked != method or not re.search(ending + "$", path):
            return exchange(board, asked, path, content)
        for _ in range(times):
            exchange(board, asked, path, content)
        return 200, b"{}"

    monkeypatch.setattr(Board, "exchange", faulty)


def test_everyday_work_finds_nothing_and_checks_much():
    counts = Counter()
    assert not list(run.soak(1, 200, EVERYDAY, counts))
    assert counts["weights checked"] > 1000
    assert counts["set-points checked"] > 200 and counts["records checked"] > 50


@pytest.mark.parametrize(
    "task, method, ending, times, kind",
    [
        ("tare", "POST", "/tare", 0, "a tare is gone"),
        ("zero", "POST", "/zero", 0, "wrong gross of a (channel|platform)"),
        ("platform", "POST", "/finish", 0, "wrong gross of a platform"),
        ("record", "POST", "/record", 2, "a command ran again"),
        ("record", "POST", "/record", 0, "a weighing is not in the log"),
        ("setpoint", "PUT", r"/setpoints/\d", 0, "wrong limits of a set-point"),
        ("doubt", "DELETE", "/check", 0, "a doubt is gone"),
        ("doubt mend", "POST", "/check", 0, "no way back"),
        ("restart", "PUT", "/config", 0, "no restart"),
    ],
)
def test_it_finds_a_request_that_is_not_done_once(monkeypatch, task, method, ending, times, kind):
    plant(monkeypatch, method, ending, times)
    assert any(re.fullmatch(kind, each) for each in kinds(task.split(), operations=10))


@pytest.mark.parametrize(
    "owner, method, kind",
    [
        (Filler, "stop", "a feed is on without a start"),
        (Books, "take_up", "a fill is lost"),
    ],
)
def test_it_finds_a_filler_that_leaves_a_step_out(monkeypatch, owner, method, kind):
    monkeypatch.setattr(owner, method, lambda self: None)
    reports = run.soak(1, 1500, ["fill", "cut"], Counter())
    assert any(report.kind.startswith(kind) for report in reports)


@pytest.mark.parametrize(
    "owner, method, kind",
    [(Journal, "tend", "an alarm is gone"), (Watch, "judge", "an alarm is quiet")],
)
def test_it_finds_an_alarm_that_leaves_a_step_out(monkeypatch, owner, method, kind):
    monkeypatch.setattr(owner, method, lambda *_: 0)
    assert any(report.kind.startswith(kind) for report in run.soak(1, 200, ["alarm"], Counter()))


def test_it_finds_a_stock_ledger_that_is_not_saved(monkeypatch):
    counts = Counter()
    assert not list(run.soak(1, 200, ["stock", "tare"], counts))
    assert counts["stock ledgers checked"] > 10
    monkeypatch.setattr(Silo, "wants_saving", lambda self: False)
    reports = run.soak(1, 200, ["stock", "tare"], Counter())
    assert any(report.kind.startswith("a delivery is lost") for report in reports)


def test_it_finds_a_weight_that_is_two_per_cent_off(monkeypatch):
    gross = Cell.gross
    monkeypatch.setattr(Cell, "gross", lambda *given: gross(*given) * 102 // 100)
    assert "wrong gross of a channel" in kinds(["tare"], operations=10)


def test_withholding_does_not_pass(monkeypatch):
    monkeypatch.setattr(Cell, "overloaded", lambda cell: True)
    assert kinds(["tare"], operations=10) == {"withheld without cause"}


def test_a_finding_is_replayed_by_its_site(monkeypatch, capsys):
    plant(monkeypatch, "DELETE", "/check", 0)
    tasks = ["--tasks", *EVERYDAY]
    assert command.main(["--operations", "1", "--seeds", "1", *tasks]) == 1
    first = re.search(r"FOUND .* --site (\d+)", capsys.readouterr().out)
    assert command.main(["--site", first[1], *tasks]) == 1
    assert first[0] in capsys.readouterr().out


def test_the_disk_fills_and_loses_its_power_in_a_write(tmp_path):
    disk, path = Disk(tmp_path), str(tmp_path / "file")
    disk.on_cut = lambda: setattr(disk, "is_powered", False)
    with disk.mounted(), open(path, "wb") as file:
        file.write(b"ab")
        disk.is_full = True
        with pytest.raises(OSError, match="No space"):
            file.write(b"cd")
        disk.is_full, disk.changes_until_cut = False, 0
        for _ in range(2):
            with pytest.raises(OSError, match="power is off"):
                file.write(b"efgh")
    assert (tmp_path / "file").read_bytes() == b"abef"


def test_an_unknown_commit_is_named(capsys):
    with pytest.raises(SystemExit):
        command.main(["--against", "no-such-commit"])
    assert "no-such-commit is neither" in capsys.readouterr().err


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    try:
        elsewhere.export(RELEASE, folder)
    except LookupError:
        pytest.skip(f"git does not have the released commit {RELEASE}: this needs a full clone")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(
    "tasks, operations, findings",
    [
        (
            "edit platform record",
            500,
            [
                "wrong gross of a platform | shifted ids",
                "withheld without cause | a renamed module",
                "a record has changed its scale | several changes",
                "a set-point follows another scale | swapped ids",
                "wrong limits of a set-point | a changed unit",
            ],
        ),
        ("edit tare", 150, ["a tare is gone | a new id", "a tare is gone | a renamed module"]),
        ("edit doubt", 150, ["a doubt is gone | several changes"]),
        ("edit setpoint", 500, ["other scales than were saved | a live change before the restart"]),
        ("decimals calibrate mend", 150, ["wrong gross of a channel | a change of decimals"]),
        (
            "calibrate",
            400,
            ["wrong gross of a channel | a calibration begun again after a mistyped span"],
        ),
        (
            "backup restore platform calibrate",
            1200,
            [
                "wrong gross of a platform | a restore",
                "wrong gross of a platform | a restore onto an empty board",
            ],
        ),
        (
            "tare masters cut stop",
            150,
            ["a command ran again | a power cut", "wrong tare | STOP and RUN"],
        ),
        ("zero masters trouble cut", 600, ["a command ran again | failed writes"]),
        ("doubt mend trouble", 600, ["a doubt is gone | failed writes"]),
        (
            "tare damage module-cut ration",
            300,
            [
                "a tare is gone | a damaged file",
                "a tare is gone | a module's power cut",
                "a tare is gone | the ration is spent",
            ],
        ),
        ("record damage", 300, ["a sequence number repeats | a weighing"]),
    ],
)
def test_it_finds_the_faults_of_the_release(release, tasks, operations, findings):
    words = f"--operations {operations} --seeds 1 --tasks {tasks}".split()
    soak = [sys.executable, "-m", "weighgate_tools.soak.sites", "--against", release, *words]
    done = subprocess.run(soak, capture_output=True, text=True, timeout=250)
    assert done.returncode == 1, done.stderr
    assert set(findings) <= set(re.findall(r"\d found: (.*)", done.stdout))


@pytest.mark.parametrize(
    "site",
    [
        pytest.param(1000014, id="a damaged ledger forgot which set-point was unbound"),
        pytest.param(1000039, id="records took the names of a configuration that was not stored"),
        pytest.param(1000086, id="a calibration replaced the mark of an unsaved tare"),
        pytest.param(4000086, id="a refused coil ran after the restart"),
    ],
)
def test_a_site_that_once_went_wrong(site):
    assert run.run_site(site, THEN, Counter()) is None


def test_a_failed_write_does_not_keep_a_later_delivery_from_the_flash():
    tasks = "stock stock cut edit tare zero record mend trouble masters damage backup restore"
    assert run.run_site(2000030, tasks.split(), Counter()) is None
