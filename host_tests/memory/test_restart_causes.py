"""The firmware says why it restarted itself, and gives up on a site that keeps failing."""

import errno

import pytest

from support import dropping
from support.variants import one_scale
from support.world import FakePlatform
from weighgate_fw import app
from weighgate_fw.restart_note import NETWORK_STARVED
from weighgate_fw.start import sequence


@pytest.fixture
def world(make_world):
    return make_world(one_scale("gm7701"))


def fail(world, after_s):
    world.run(ms=1000 * after_s)
    world.gateway.restart_because("the network had no memory left")
    world.run_until(world.main_task.done)
    world.reboot()


def summary(world):
    status = world.get("/api/status")
    return status["restart_cause"], len(world.get("/api/scales")["scales"])


def test_the_cause_is_given_until_the_next_restart(world):
    fail(world, after_s=1)
    assert summary(world) == ("the network had no memory left", 1)
    world.reboot()
    assert summary(world) == (None, 1)


def test_three_early_failures_leave_the_site_out_until_the_next_start(world):
    for scales in (1, 1, 0):
        fail(world, after_s=1)
        assert summary(world)[1] == scales
    assert "does not fit this board" in world.get("/api/status")["config_problems"][0]
    world.reboot()
    assert summary(world) == (None, 1)


def test_a_minute_of_running_clears_the_count(world):
    for after_s in (1, 1, 61, 1, 1):
        fail(world, after_s)
        assert summary(world)[1] == 1


@pytest.mark.parametrize("note", ["", "{", '{"version": 2}', "[1]", '{"version": 1}'])
def test_a_damaged_note_is_passed_over(world, note):
    (world.folder / "data" / "restart.json").write_text(note)
    world.reboot()
    assert summary(world) == (None, 1)


class Board(FakePlatform):
    restarts = 0

    def start_watchdog(self, timeout_ms):
        return self.feed

    def stop(self):
        pass

    def restart(self):
        self.restarts += 1


def start_with_no_memory(world, monkeypatch, **more):
    def build(*arguments):
        raise MemoryError

    dropping.put_back()
    board = Board(world.clock, {})
    with monkeypatch.context() as patch:
        patch.setattr(sequence, "build", build)
        app.run(board, str(world.config_path), str(world.folder / "data"), **more)
    return board


def test_a_site_that_cannot_start_leaves_the_gateway_reachable(world, monkeypatch):
    assert start_with_no_memory(world, monkeypatch).restarts == 1
    world.reboot()
    assert summary(world) == ("memory ran out at start-up", 0)


def test_a_version_on_trial_fails_instead_so_that_the_old_one_returns(world, monkeypatch):
    with pytest.raises(MemoryError):
        start_with_no_memory(world, monkeypatch, on_trial=True)
    world.reboot()
    assert summary(world) == (None, 1)


@pytest.mark.parametrize(
    "error, cause",
    [(OSError(errno.EIO, ""), NETWORK_STARVED), (MemoryError(), "the heap was full")],
)
def test_memory_that_runs_out_later_is_named(world, monkeypatch, error, cause):
    def run(main):
        main.close()
        raise error

    dropping.put_back()
    board = Board(world.clock, {})
    with monkeypatch.context() as patch:
        patch.setattr(sequence, "build", lambda *arguments: world.gateway)
        patch.setattr(app.asyncio, "run", run)
        patch.setattr(app.Supervisor, "is_running", True)
        app.run(board, str(world.config_path), str(world.folder / "data"))
    world.reboot()
    assert (board.restarts, *summary(world)) == (1, cause, 1)
