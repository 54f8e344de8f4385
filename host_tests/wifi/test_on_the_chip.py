"""The portal on the emulated Pico W, whose access point no phone can join: so over its station."""

import json

import pytest

from mqtt.test_on_the_chip import ask, wait_for_servers
from weighgate_tools.bench import sites
from weighgate_tools.bench.running import Running, firmware_files
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.rig.images import NoImage

pytestmark = pytest.mark.chip


def test_the_button_brings_the_portal_with_the_access_point():
    config = sites.with_servers(sites.flat_out(38400, module_count=1))
    secrets = b'{"version": 1, "ap_password": "its own password"}'
    try:
        running = Running(config, {**firmware_files(config), "data/secrets.json": secrets})
    except NoImage as reason:
        pytest.skip(str(reason))
    board = wait_for_servers(running).board
    assert http_request(board, "GET", "/generate_204")[0] == 404
    board.hold_button(True)
    board.run_for(1500)
    board.hold_button(False)
    board.run_for(4000)
    status = json.loads(ask(running, "GET", "/api/status"))
    assert status["wifi"]["access_point"]["active"], status["wifi"]
    assert [each["message"] for each in status["errors"]] == []
    assert http_request(board, "GET", "/generate_204")[0] == 302
