"""`weighgate calibrate` with a note's or a data sheet's figures."""

import argparse
import contextlib
import json

import pytest

from weighgate_tools import client, silo_dialogue
from weighgate_tools.commands import calibrate
from weighgate_tools.errors import UserError


@pytest.fixture
def run(monkeypatch, capsys):
    def run(silo, words, person=(), step=None, yes=False):
        class Gateway:
            def request(self, method, path, body=None):
                reply = silo.world.request(method, path, json.dumps(body or {}).encode())
                if reply.status >= 400:
                    raise client.Refused(reply.status, reply.body)
                return reply.json

        acts, scale = iter(person), silo.base.rpartition("/")[2]
        monkeypatch.setattr(silo_dialogue, "ask", lambda question: next(acts)())
        monkeypatch.setattr(client, "connect", lambda arguments: contextlib.nullcontext(Gateway()))
        calibrate.run(argparse.Namespace(scale=scale, values=words.split(), step=step, yes=yes))
        return "".join(capsys.readouterr())

    return run


def test_a_delivery_note_with_a_slip_first(make_silo, run):
    silo = make_silo()
    silo.hold(20_000)
    with pytest.raises(UserError, match="nothing was changed"):
        run(silo, "before=8320 amount=26000", [lambda: "n"])
    printed = run(silo, "before=8320 amount=12000", [str])
    assert "by -3.85%" in printed and "within 0.62%, which is 184 kg at capacity" in printed
    assert silo.hold(20_000) == 20_000


def test_a_modules_data_sheet(make_module, run):
    silo = make_module("gm7701")
    silo.hold(8000)
    words = "cell_capacity=10000 sensitivity=2 cells=4 content=8000 capacity=30000"
    assert "It reads 8000 kg." in run(silo, words, yes=True)
    assert silo.hold(12_000) == 12_000


def test_a_platforms_data_sheet_waits_for_the_load_to_change(make_legs, run):
    silo, words = make_legs("gm7701", "gm7701"), "cell_capacity=20000 sensitivity=2"
    silo.hold(8000)
    assert "changed too little" in run(silo, words, [str, lambda: silo.hold(4000), str])
    assert silo.hold(12_000) == 12_000
    run(silo, "", step="start")
    assert "first reading is taken" in run(silo, words, step="datasheet")
