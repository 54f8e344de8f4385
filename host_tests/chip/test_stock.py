"""Eight silos with full ledgers beside a full log, on an emulated Pico W. -s gives the figures."""

import json
import os

import pytest

from support.full_silo import END_S, full_file
from weighgate.features.stock.archive import Archive
from weighgate.features.weighings import recovery
from weighgate.storage import Store
from weighgate_tools.bench import sites
from weighgate_tools.rig.firmware import firmware_files
from weighgate_tools.rig.flash import read_folder
from weighgate_tools.rig.hosts import http_request

pytestmark = pytest.mark.chip

BLOCK_BYTES, BUDGET_BLOCKS = 4096, 16


def test_eight_full_ledgers_fit_and_a_power_cut_loses_no_delivery(
    start_site, tmp_path, monkeypatch
):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    config = sites.with_servers(sites.flat_out(38400, 8))
    for entry in config["modules"]:
        entry["poll_ms"] = 300
    full_file(tmp_path / "full", "")
    store = Store(str(tmp_path / "data"))
    for entry in config["scales"]:
        entry |= {
            "name": f"Silo {entry['id']}",
            "stock": {"delivery_above": 500, "settle_ms": 1600},
        }
        with (tmp_path / "full").open("rb") as file:
            archive = Archive(file)
        archive.head["name"] = entry["name"]
        (tmp_path / "data" / f"stock-{entry['id']}").write_bytes(b"".join(archive.chunks()))
    config["scales"][0]["record"] = {}
    log = recovery.open_log(store, 5000)
    for number in range(5247):
        log.append((1, False, number, 7, 1, number), END_S)
    data = {f"data/{name}": content for name, content in read_folder(tmp_path / "data").items()}
    running = start_site(config, firmware_files(config) | data).settle()
    board, (*_, module) = running.board, running.modules.values()

    def ask(method, path, body=None):
        status, answer = http_request(board, method, "/api/" + path, body, sites.TOKEN)
        assert status == 200, answer
        return json.loads(answer)

    ask("POST", "time", {"unix_s": END_S + 600})
    board.run_for(5000)
    before = ask("GET", "stock")["silos"][7]["delivery_count"]
    module.set_load(9000)
    board.run_for(1200)
    board.power_cycle()
    running.settle()
    board.run_for(4000)
    ledger = ask("GET", "scales/8/stock")
    assert (len(ledger["days"]), len([it for it in ledger["hours"] if it["time"]])) == (367, 168)
    assert ledger["delivery_count"] == before + 1 and ledger["deliveries"][-1]["unwatched"]
    pieces = ask("GET", "backup")["stock"]
    assert len([key for key in pieces if key.endswith(".00")]) == 8
    assert not ask("GET", "status")["errors"]
    sizes = [len(it) for name, it in board.files().items() if name.startswith("data/stock")]
    print(f"\n{sizes} bytes, {running.heap.free_bytes()} of heap free")
    assert len(sizes) == 8 and sum(-(-(size + 8) // BLOCK_BYTES) for size in sizes) <= BUDGET_BLOCKS
