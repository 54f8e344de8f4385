"""The gateway's job finishes, resumes or says that it is unfinished, whatever befalls it."""

import itertools
import json
import shutil

import pytest
from pytest import approx

from seams.bench import CONFIRMED, channel, platform
from weighgate.commissioning.site_restore import rounds
from weighgate_tools import client
from weighgate_tools.site_backup import job
from weighgate_tools.soak.sites.board import CUT_OFF
from weighgate_tools.soak.sites.tool import weighgate

SCALES = [
    *(channel(number) for number in (1, 2, 3)),
    platform(9, [1, 2]),
    {"id": 10, "name": "All", "sum": [9, 3], "unit": "t"},
]
LIMIT = {"id": 1, "name": "Full", "scale": 9, "on_at": 450, "off_at": 440}
WHOLE = {1: 180, 2: 180, 3: 0, 9: approx(390, abs=0.3), 10: approx(0.385, abs=0.0003)}


@pytest.fixture
def site(make_bench):
    bench = make_bench(SCALES, reads={1: 90, 2: 90}, setpoints=[LIMIT])
    bench.calibrate_platform(9, [1, 2])
    bench.put({1: 200, 2: 200, 3: 50})
    for scale_id, tare in {3: 50, 9: 10, 10: "0.005"}.items():
        bench.do("POST", f"scales/{scale_id}/preset-tare", {"tare": tare})
    bench.backup = bench.back_up()
    assert nets(bench) == WHOLE
    return bench


def nets(bench):
    return {each["id"]: each["net"] for each in bench.board.get("scales")["scales"]}


def begin(bench, backup=None):
    def exchange(method, path, body, timeout_s):
        status, answer = bench.board.exchange(method, path, body or b"")
        if status == CUT_OFF:
            raise client.Unreachable("the connection broke off")
        return status, answer

    backup = backup or bench.backup
    job.begin(client.Client(exchange), backup, backup["config"], True)


def watch(bench, seconds):
    """Nothing wrong is served meanwhile. Returns the job's progress."""
    for _ in range(4 * seconds):
        bench.board.run(250)
        for scale_id, net in nets(bench).items():
            assert net is None or net == WHOLE[scale_id], scale_id
    return bench.board.get("restore")


def begin_without_module(bench):
    bench.take_empty_board()
    bench.module.power_off()
    begin(bench)
    assert watch(bench, 6)["state"] == "waiting"


def refusal(bench, method, path, body=None):
    return bench.board.request(method, path, body)[1]["error"]["code"]


def test_the_job_needs_no_client_and_leaves_nothing_behind(site):
    site.take_empty_board()
    assert site.board.get("restore")["state"] == "idle"
    begin(site)
    assert watch(site, 6) == {"state": "done", "problem": None, "notes": []}
    assert nets(site) == WHOLE and "restore" not in site.board.get("status")
    assert "restore.parts" not in [path.name for path in site.board.data_files()]
    assert "_restore" not in site.board.config_path.read_text()
    site.cut_power()
    assert nets(site) == WHOLE and site.board.get("restore")["state"] == "done"


def test_a_module_that_has_not_changed_costs_no_write(site, monkeypatch):
    monkeypatch.delattr(rounds, "tick_off")
    begin(site)
    assert watch(site, 6)["state"] == "done" and nets(site) == WHOLE


@pytest.mark.parametrize("board", ["empty", "same"])
def test_after_a_power_cut_in_any_write_nothing_has_changed_or_it_finishes(site, tmp_path, board):
    if board == "empty":
        site.take_empty_board()
    else:
        site.save(lambda config, scales: config.update(comment="later"))
    before, folder, outcomes = nets(site), site.board.config_path.parent, set()
    shutil.copytree(folder, tmp_path / "before")

    def put_back():
        shutil.rmtree(folder)
        shutil.copytree(tmp_path / "before", folder)

    for writes in itertools.count():
        site.board.disk.changes_until_cut = writes
        try:
            begin(site)
        except client.Unreachable:
            pass
        state = watch(site, 5)["state"]
        outcomes.add(state)
        is_restored = state == "done"
        assert nets(site) == (WHOLE if is_restored else before), writes
        assert ("comment" in site.board.get("config")) == (board == "same" and not is_restored)
        if site.board.disk.changes_until_cut is not None:
            break
        site.board.power_cycle(put_back)
    assert outcomes == {"idle", "failed", "done"} and writes > 50


def test_a_full_flash_refuses_the_upload(site):
    site.take_empty_board()
    site.board.disk.is_full = True
    with pytest.raises(client.Refused, match="nothing changed"):
        begin(site)
    assert watch(site, 2)["state"] == "idle" and nets(site) == {}


def test_a_flash_that_is_full_at_the_restart_serves_nothing(site):
    site.take_empty_board()
    begin(site)
    site.board.disk.is_full = True
    assert watch(site, 6)["state"] == "failed"
    assert not any(net is not None for net in nets(site).values())


def test_failed_writes_make_it_wait(site):
    begin_without_module(site)
    site.board.disk.is_full = True
    site.module.power_on(site.board.clock.now_us)
    progress = watch(site, 10)
    assert progress["state"] == "waiting" and "could not be saved" in progress["problem"]
    assert set(nets(site).values()) == {None}
    site.board.disk.is_full = False
    assert watch(site, 4)["state"] == "done" and nets(site) == WHOLE


def test_it_says_which_module_it_waits_for_and_goes_on_when_that_is_back(site):
    begin_without_module(site)
    site.cut_power()
    waiting = {"state": "waiting", "done": 0, "total": 6, "problem": "rack: it does not answer"}
    assert site.board.get("status")["restore"] == waiting
    site.module.power_on(site.board.clock.now_us)
    assert watch(site, 10)["state"] == "done" and nets(site) == WHOLE


def test_the_command_fails_while_it_is_unfinished(site):
    site.take_empty_board()
    site.module.power_off()
    assert weighgate(site.board, "restore", str(site.folder / "backup.json"), "--yes") is None
    assert site.board.get("restore")["state"] == "waiting"


def test_giving_up_leaves_doubt_which_another_restore_ends(site):
    begin_without_module(site)
    assert "Deck 9 has no weight" in weighgate(site.board, "restore", "--give-up")
    site.module.power_on(site.board.clock.now_us)
    site.cut_power()
    assert watch(site, 6)["state"] == "given-up" and set(nets(site).values()) == {None}
    assert "restore is unfinished" in site.reading(3, "reason")
    site.restore()
    assert nets(site) == WHOLE


@pytest.mark.parametrize("spoil", ["parts", "config"])
def test_a_job_whose_files_were_changed_ends_in_doubt(site, spoil):
    def change():
        if spoil == "parts":
            path = site.board.config_path.parent / "data" / "restore.parts"
            path.write_bytes(b"".join(path.read_bytes().splitlines(True)[:-1]))
        else:
            config = json.loads(site.board.config_path.read_text())
            site.board.config_path.write_text(json.dumps(config | {"comment": "by hand"}))

    begin_without_module(site)
    site.module.power_on(site.board.clock.now_us)
    site.board.power_cycle(change)
    assert watch(site, 8)["state"] == "failed" and set(nets(site).values()) == {None}


def test_a_second_user_can_neither_undo_it_nor_serve_a_scale_early(site):
    begin_without_module(site)
    for request in [
        ("PUT", "config", site.backup["config"]),
        ("POST", "restore/parts", {}),
        ("POST", "scales/3/check", CONFIRMED),
        ("POST", "scales/03/clear-tare"),
        ("PUT", "scales/9/calibration/stored", {}),
    ]:
        assert refusal(site, *request) == "restoring", request


def test_two_uploads_do_not_mix(site):
    first = site.do("POST", "restore/parts", {})["upload"]
    second = site.do("POST", "restore/parts", {})["upload"]
    assert refusal(site, "POST", f"restore/parts?upload={first}", {}) == "upload-lost"
    assert refusal(site, "POST", f"restore?upload={first}", site.backup["config"]) == "upload-lost"
    assert refusal(site, "POST", f"restore/parts?upload={second}", {"tares": 5}) == "bad-backup"
    assert refusal(site, "POST", f"restore?upload={second}", site.backup["config"]) == "upload-lost"


def test_a_bad_configuration_changes_nothing(site):
    with pytest.raises(client.Refused) as refused:
        begin(site, site.backup | {"config": {"version": 1, "scales": [{"id": 0}]}})
    assert refused.value.code == "bad-config" and watch(site, 3)["state"] == "failed"
    assert nets(site) == WHOLE and site.tries("POST", "scales/3/clear-tare")


@pytest.mark.parametrize(
    ("damage", "withheld", "words"),
    [
        ({"tares": {"3": {"tare": "much"}}}, {3, 10}, "the tare of Cell 3"),
        ({"platforms": {"9": {"cells": 1}}}, {9, 10}, "the calibration of Deck 9"),
        ({"modules": {"rack": {"channels": []}}}, set(WHOLE), "the settings of rack"),
    ],
)
def test_what_cannot_come_back_is_named_and_withheld(site, damage, withheld, words):
    site.take_empty_board()
    ((kind, entries),) = damage.items()
    begin(site, site.backup | {kind: site.backup[kind] | entries})
    (note,) = watch(site, 6)["notes"]
    assert note.startswith(words + " w")
    assert {scale_id for scale_id, net in nets(site).items() if net is None} == withheld


def test_the_backups_configuration_means_what_it_says(site):
    def change(config, scales):
        scales[9].update(unit="t", capacity="600 t", interval="0.2 t")
        config["setpoints"][0].update(on_at="450 t", off_at="440 t", scale=9)

    site.save(change)
    site.restore()
    assert site.reading(9, "capacity") == 600 and nets(site) == WHOLE
    assert site.setpoint()["on_at"] == 450 and site.setpoint()["valid"]


def test_a_scale_keeps_its_identity(site):
    def uids():
        return {each["id"]: each["_uid"] for each in site.board.get("config?uids=1")["scales"]}

    before, config = uids(), site.board.get("config?uids=1")
    config["scales"][2].update(id=4, name="Other", channel=4)
    config["scales"][4]["sum"] = [9, 4]
    site.do("PUT", "config", config)
    site.wait(5)
    site.restore()
    assert uids() == before and nets(site) == WHOLE


def as_released(backup):
    for entry in [*backup["tares"].values(), *backup["platforms"]["9"]["cells"]]:
        entry.pop("own", None)
        entry.pop("stamp", None)
    return backup


def test_a_backup_without_stamps_comes_back(site):
    site.take_empty_board()
    begin(site, as_released(site.backup))
    assert watch(site, 6)["notes"] == [] and nets(site) == WHOLE


def recalibrate_cell(bench):
    assert bench.step(1, "", 0, CONFIRMED) and bench.step(1, "zero", 0)
    assert bench.step(1, "span", 200, {"weight": 200}) and bench.step(1, "finish", 200)
    bench.calibrate_platform(9, [1, 2])
    bench.put({1: 200, 2: 200})


@pytest.mark.parametrize("change", [dict, as_released])
def test_a_stored_calibration_is_not_trusted_on_a_cell_that_has_changed_since(site, change):
    old = change(site.backup)["platforms"]["9"]
    recalibrate_cell(site)
    new = site.board.get("scales/9/calibration/stored")
    site.do("PUT", "scales/9/calibration/stored", new)
    assert site.reading(9) == approx(400, abs=0.3)
    site.do("PUT", "scales/9/calibration/stored", old)
    assert site.reading(9) is None and "scale 1 has changed" in site.reading(9, "reason")


def test_a_calibration_that_changes_nothing_leaves_the_stamp(site):
    assert site.step(1, "", 200, CONFIRMED)
    site.do("DELETE", "scales/1/calibration")
    site.wait()
    site.restore()
    assert nets(site) == WHOLE


def test_a_new_board_notices_by_the_modules_own_calibration(make_bench):
    bench = make_bench([channel(1), platform(9, [1])], "gm7701", "modbus-rtu", reads={1: 90})
    bench.do("POST", "scales/9/calibration", {})
    bench.do("POST", "scales/9/calibration/zero", {})
    bench.put({1: 200})
    bench.do("POST", "scales/9/calibration/span", {"weight": 200})
    bench.do("POST", "scales/9/calibration/finish", CONFIRMED)
    bench.back_up()
    assert bench.step(1, "", 0, CONFIRMED) and bench.step(1, "zero", 0)
    assert bench.step(1, "span", 200, {"weight": 200}) and bench.step(1, "finish", 200)
    bench.take_empty_board()
    bench.restore("--keep-calibration")
    assert bench.reading(1) == approx(200, abs=0.1) and bench.reading(9) is None


def test_a_modules_own_tare_comes_back(make_bench):
    bench = make_bench([channel(1)], "tr010")
    bench.put({1: 50})
    bench.do("POST", "scales/1/preset-tare", {"tare": 20})
    bench.back_up()
    bench.do("POST", "scales/1/clear-tare")
    bench.take_empty_board()
    bench.restore()
    assert bench.reading(1, "net") == 30


@pytest.mark.parametrize("board", ["empty", "same"])
@pytest.mark.parametrize("model", ["tr010", "sj101t"])
def test_a_later_tare_goes_though_the_scale_was_in_doubt_at_the_backup(make_bench, model, board):
    bench = make_bench([channel(1)], model)
    bench.put({1: 50})
    bench.do("DELETE", "scales/1/check")
    bench.back_up()
    bench.do("POST", "scales/1/check", CONFIRMED)
    bench.do("POST", "scales/1/preset-tare", {"tare": 20})
    if board == "empty":
        bench.take_empty_board()
    bench.restore()
    assert "in doubt at the backup" in bench.reading(1, "reason")
    bench.do("POST", "scales/1/check", CONFIRMED)
    assert bench.reading(1, "net") == 50


def test_the_command_still_serves_a_firmware_that_has_no_job(site, monkeypatch):
    def exchange(method, path, body=b"", own=site.board.exchange):
        is_new = path.startswith(("/api/backup", "/api/restore"))
        return (404, b"{}") if is_new else own(method, path, body)

    monkeypatch.setattr(site.board, "exchange", exchange)
    (site.folder / "backup.json").unlink()
    site.back_up()
    site.take_empty_board()
    site.restore()
    assert nets(site) == WHOLE


def test_a_module_that_never_fits_in_the_heap_is_named_and_left_in_doubt(site, monkeypatch):
    def short(*arguments):
        raise MemoryError

    monkeypatch.setattr("weighgate.commissioning.backup.saving.require_room", short)
    begin(site)
    progress = watch(site, 8)
    assert progress["state"] == "done" and "too little memory" in progress["notes"][0]
    assert set(nets(site).values()) == {None}
