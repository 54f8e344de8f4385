"""A short soak; and deliberate faults in the firmware, each of which the soak must notice."""

import subprocess
import sys

import pytest

from support.firmware import need_micropython, run_micropython
from weighgate.families.gm7701 import sp1 as gm7701_sp1
from weighgate.features.platforms.cell import Cell
from weighgate.features.platforms.scale import Platform
from weighgate.features.setpoints.setpoint import Setpoint
from weighgate.polling.freshness import Freshness
from weighgate.polling.module import Module
from weighgate.polling.schedule import Schedule
from weighgate.scales import sums
from weighgate.wire.modbus_rtu import RtuQuery
from weighgate.wire.query import DAMAGED, REPLY
from weighgate_tools.soak import damage
from weighgate_tools.soak.checker import Violation
from weighgate_tools.soak.run import Soak


def wrap(monkeypatch, owner, name, wrapper):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: wrapper(original, *arguments))


def ignore_the_crc(monkeypatch):
    def lenient(check, *arguments):
        verdict = check(*arguments)
        return REPLY if verdict == DAMAGED else verdict

    wrap(monkeypatch, RtuQuery, "check", lenient)


def serve_the_reply_before(monkeypatch):
    kept = {}

    def one_behind(decode, driver, buffer, at, channels):
        reply, kept[driver] = kept.get(driver, buffer[at:]), buffer[at:]
        return decode(driver, reply, 0, channels)

    wrap(monkeypatch, gm7701_sp1.Gm7701Sp1, "decode", one_behind)


def never_expire(monkeypatch):
    monkeypatch.setattr(Freshness, "_look", lambda freshness, now_ms: None)


def never_ask_again(monkeypatch):
    def give_up(failed, module, failure, code, sent_us):
        failed(module, failure, code, sent_us)
        module.due_us = sent_us + 30_000_000 & 0x3FFFFFFF

    wrap(monkeypatch, Module, "failed", give_up)


def run_up_no_debt(monkeypatch):
    monkeypatch.setattr(Schedule, "charge", lambda *arguments: None)


def add_one_to_sums(monkeypatch):
    wrap(
        monkeypatch,
        sums.Sum,
        "publish",
        lambda publish, it, gross, *rest: publish(it, gross + (not it.capacity), *rest),
    )


def forget_a_cells_zero(monkeypatch):
    wrap(monkeypatch, Cell, "weigh", lambda weigh, cell, counts: weigh(cell, counts + cell.zero))


def overlook_new_decimals(monkeypatch):
    monkeypatch.setattr(Platform, "_changed", property(lambda it: 0, lambda it, value: None))


def hold_relays_without_a_weight(monkeypatch):
    def only_valid(follow, setpoint, scale, gross, tare, state):
        if state & 1:
            follow(setpoint, scale, gross, tare, state)

    wrap(monkeypatch, Setpoint, "follow", only_valid)


@pytest.mark.parametrize(
    "mutation, finding",
    [
        pytest.param(ignore_the_crc, "is wrong", marks=pytest.mark.slow),
        (serve_the_reply_before, "is stale"),
        pytest.param(never_expire, "is still valid", marks=pytest.mark.slow),
        (forget_a_cells_zero, "is not the load"),
        pytest.param(overlook_new_decimals, "other decimals", marks=pytest.mark.slow),
        (hold_relays_without_a_weight, "is on while its weight is not valid"),
        (never_ask_again, "is not back"),
        pytest.param(run_up_no_debt, "lost its weight", marks=pytest.mark.slow),
        pytest.param(add_one_to_sums, "is not the sum", marks=pytest.mark.slow),
    ],
)
def test_the_soak_notices(monkeypatch, mutation, finding):
    mutation(monkeypatch)
    with pytest.raises(Violation, match=finding):
        # On seed 1, the lack of debt first shows as a module that is late in coming back.
        Soak(seed=2 if mutation is run_up_no_debt else 1).run_to(30_000)


@pytest.mark.slow
def test_the_soak_notices_a_leak(tmp_path):
    script = """
from weighgate.polling.module import Module
from weighgate_tools.soak.run import run
failed, leaked = Module.failed, []
Module.failed = lambda *arguments: leaked.append(arguments) or failed(*arguments)
run(10_000, 1)
"""
    assert "the heap grew" in run_micropython(tmp_path, script)


@pytest.mark.slow
def test_a_short_soak():
    need_micropython()
    command = [sys.executable, "-m", "weighgate_tools.soak", "--transactions", "50000"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    on_cpython, on_micropython = done.stdout.split("on unix MicroPython")
    assert "none wrong or stale" in on_cpython and " 0 x " not in on_cpython
    assert "none wrong or stale" in on_micropython and "heap growth" in on_micropython


@pytest.mark.parametrize("variant", [("mavin", "mavin-ascii"), ("gm7701", "gm-sp1")], ids=" ".join)
def test_the_guard_bounds_what_a_short_checksum_lets_through(variant):
    plain, guarded = damage.measure(*variant, damage.flipping(2), trials=2000)
    assert plain.worst_counts > 1000
    assert guarded.wrong < plain.wrong and guarded.worst_counts <= damage.GUARD_COUNTS
