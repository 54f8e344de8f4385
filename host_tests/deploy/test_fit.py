"""`deploy` says whether the site fits, by the memory that the board turns out to have."""

import json

import pytest

from support.ram_board import version
from weighgate_tools import profiles
from weighgate_tools.errors import UserError
from weighgate_tools.fit import sites

S3 = {"chip": "esp32", "release": (1, 28, 0), "machine": "S3", "mpy": 10 << 10 | 3 << 8 | 6}
LARGE = json.dumps(sites.plant(128)).encode()


def deploy(board, psram_bytes, **order):
    board.facts = S3 | {"psram_bytes": psram_bytes}
    board.deploy(version("new"), profile=profiles.load("waveshare-s3-rs485-can"), **order)


def test_a_site_that_does_not_fit_changes_nothing_unless_forced(board, capsys):
    with pytest.raises(UserError, match="nothing was changed. This site does not fit"):
        deploy(board, 0, config=LARGE)
    assert board.stop().call("os.listdir", "/") == []
    deploy(board, 0, config=LARGE, force=True)
    assert "does not fit" in capsys.readouterr().out
    with pytest.raises(UserError, match="does not fit"):
        deploy(board, 0)  # an update judges the configuration that is there


def test_with_psram_it_fits(board, capsys):
    deploy(board, 8 << 20, config=LARGE)
    assert "This site fits" in capsys.readouterr().out
