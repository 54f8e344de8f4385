"""A Pico W that runs a released commit, with a full log, is updated to today's."""

import json

import pytest

from released import tree
from support.chip_deployment import SITE, over_usb, wait_until_polling, weighgate, with_module
from weighgate_tools import page_pack, sources
from weighgate_tools.rig.flash import read_folder
from weighgate_tools.rig.images import PICO_W

pytestmark = pytest.mark.chip

CAPACITY, RECORDS = 5000, 5247  # as many files as a log of the usual capacity ever has
SECRETS = {"version": 1, "token": "this board's token", "ap_password": "its own password"}
BUILD_AND_FILL = f"""
import os, sys
from weighgate.storage import Store
from weighgate.weighings import recovery
from weighgate_tools import board_build

board_build.build("pico-max485", sys.argv[1])
os.fsync = lambda descriptor: None
store = Store(sys.argv[1] + "/data")
log = recovery.open_log(store, {CAPACITY})
recovery.save_boot(store, log)
for number in range({RECORDS}):
    log.append((1, False, number, 7, 1, number), 1772352902 + number)
"""


@pytest.fixture(params=tree.RELEASES)
def released(request, tmp_path):
    """The board's files."""
    try:
        root = tree.export(tmp_path / "tree", request.param)
    except LookupError as reason:
        pytest.skip(str(reason))
    tree.python(root, "-c", BUILD_AND_FILL, tmp_path / "flash")
    config = SITE | {"scales": [SITE["scales"][0] | {"record": {}}], "http": {}}
    config["wifi"] = {"ssid": "hall", "password": "the network's"}
    stored = {"config.json": config, "data/secrets.json": SECRETS}
    return read_folder(tmp_path / "flash") | {k: json.dumps(v).encode() for k, v in stored.items()}


def log_ends(board):
    return [over_usb(board, "GET", "/api/weighings?" + end) for end in ("limit=2", "latest=2")]


def test_the_released_main_py_starts_todays_bundle_and_nothing_is_lost(
    make_board, released, tmp_path, monkeypatch
):
    board = with_module(make_board(released, PICO_W))
    wait_until_polling(board)
    over_usb(board, "POST", "/api/scales/1/preset-tare", {"tare": 34})
    old_bundle = over_usb(board, "GET", "/api/status")["install"]["bundle"]
    assert f"{old_bundle}.mpy" in released
    log, before = log_ends(board), board.files()
    assert (log[0]["first"], log[0]["last"]) == (RECORDS - CAPACITY + 1, RECORDS)

    # As if the power had failed before the last step, which replaces main.py.
    monkeypatch.setattr(sources, "MAIN_PY", tmp_path / "flash" / "main.py")
    assert weighgate(board, "deploy") == 0

    status, after = over_usb(board, "GET", "/api/status"), board.files()
    new_bundle = status["install"].pop("bundle")
    assert new_bundle != old_bundle and status["install"] == {"on_trial": False, "failed": None}
    assert status["config_problems"] == status["errors"] == []
    changed = {path for path in before | after if before.get(path) != after.get(path)}
    boot_count = "data/weighings.json"
    page = {f"{new_bundle}.{name}": content for name, content in page_pack.files().items()}
    code = {f"{old_bundle}.mpy", f"{new_bundle}.mpy"}
    code |= {path for path in before if path.startswith(old_bundle)}  # and its page
    ledger = {"data/tares.json", "data/state.jsonl", "data/config-1.json"}
    changed.discard("data/checked.jsonl")  # made only if two versions leave flash to spare
    assert changed == {*code, *page, *ledger, "versions.json", boot_count}
    assert page.items() <= after.items()
    for old, new in zip(log, log_ends(board)):
        assert [now | was for now, was in zip(new["weighings"], old["weighings"])] == new[
            "weighings"
        ]
        assert (old["first"], old["last"], 2) == (new["first"], new["last"], len(new["weighings"]))
    weighing = over_usb(board, "POST", "/api/scales/1/record")
    assert [weighing[key] for key in ("sequence", "count", "net")] == [RECORDS + 1] * 2 + [1200]
