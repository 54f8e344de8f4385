"""`weighgate calibrate` on a platform, with a person who does as it says."""

import argparse
import contextlib
import json

import pytest

from support.deck import HALFWAY, PLATFORM
from weighgate_tools import client, platform_dialogue
from weighgate_tools.commands import calibrate


@pytest.fixture
def run(deck, monkeypatch, capsys):
    class Gateway:
        def request(self, method, path, body=None):
            reply = deck.world.request(method, path, json.dumps(body or {}).encode())
            if reply.status >= 400:
                raise client.Refused(reply.status, reply.body)
            return reply.json

    def run(words, person=(), step=None):
        acts = iter(person)
        monkeypatch.setattr(platform_dialogue, "ask", lambda question: next(acts)() or "")
        monkeypatch.setattr(client, "connect", lambda arguments: contextlib.nullcontext(Gateway()))
        calibrate.run(
            argparse.Namespace(scale=str(PLATFORM), values=words.split(), step=step, yes=False)
        )
        return "".join(capsys.readouterr())

    return run


def test_corners_with_a_weight_that_is_once_left_where_it_was(deck, run):
    places = [HALFWAY[0], *HALFWAY]
    moves = [lambda place=place: deck.put(200, *place) for place in places]
    printed = run("weight=200", [lambda: "y", lambda: None, *moves, lambda: None])
    assert "too alike" in printed and "<- the weight goes here" in printed
    assert "before +2.6  after +0.0" in printed and "It reads 200.0 kg." in printed
    assert deck.gross() == 200
    assert "before is back" in run("", step="undo")
    assert deck.gross() != 200


def test_a_silo(deck, run):
    run("weight=150 content=250", [lambda: deck.put(250), lambda: deck.put(400), lambda: None])
    deck.put(0)
    assert deck.gross() == 0
