"""The log's files: on a PC, and on littlefs under unix MicroPython with the power failing."""

import json

import pytest

from support.ram_flash import run_script
from weighgate.features.weighings.record import Weighing
from weighgate.features.weighings.recovery import open_log, save_boot
from weighgate.storage import Store


def add(log, count, scale_id=1):
    for _ in range(count):
        log.append((scale_id, False, log.last + 1, 0, 0, 0), 0)


def kept(log):
    weighings = [Weighing(record) for record in log.records(1, log.last)]
    assert all(each.gross == each.sequence for each in weighings)
    return [each.sequence for each in weighings]


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)  # slow, and no test here needs it
    return Store(str(tmp_path))


def test_five_thousand_are_kept_in_bounded_space(store, tmp_path):
    log = open_log(store, 5000)
    add(log, 5500)
    assert kept(open_log(store, 5000)) == list(range(501, 5501))
    assert len(list((tmp_path / "weighings").iterdir())) <= 42


@pytest.mark.parametrize("count", [0, 1, 127, 128, 129, 256, 300])
def test_numbers_go_on_through_restarts_and_changes_of_capacity(store, count):
    add(open_log(store, 200), count)
    for capacity in (1, 100_000, 3):
        log = open_log(store, capacity)
        add(log, 1)
        count += 1
        assert kept(log) == list(range(log.first(), count + 1))
        assert (log.last, log.count(1)) == (count, count)
    assert log.first() == count - 2


def test_a_scale_keeps_its_last_record_and_count_after_an_overrun(store):
    log = open_log(store, 10)
    add(log, 3, scale_id=128)
    add(log, 400)
    log = open_log(store, 10)
    assert (log.count(128), Weighing(log.latest[128]).sequence, log.count(1)) == (3, 3, 400)


def test_a_reader_is_not_upset_by_an_overrun(store):
    log = open_log(store, 50)
    add(log, 50)
    records = log.records(1, 1000)
    next(records)
    add(log, 300)
    assert [Weighing(each).sequence for each in records] == [*range(2, 17), *range(301, 351)]


def test_a_torn_record_is_written_over_and_a_damaged_one_keeps_its_number(store, tmp_path):
    add(open_log(store, 100), 3)
    file = tmp_path / "weighings" / "0"
    data = bytearray(file.read_bytes())
    data[70] ^= 1
    file.write_bytes(data + data[:20])
    log = open_log(store, 100)
    add(log, 1)
    assert kept(log) == [1, 2, 4]


@pytest.mark.parametrize("damaged", ["{", "[1]", '{"boot": "1"}', '{"boot": 99999999999}'])
def test_the_boot_count_survives_the_loss_of_its_file(store, tmp_path, damaged):
    for _ in range(3):
        log = open_log(store, 10)
        save_boot(store, log)
    add(log, 1)
    (tmp_path / "weighings.json").write_text(damaged)
    assert (log.boot, open_log(store, 10).boot) == (3, 4)


def test_the_stored_form_is_fixed(store, tmp_path):
    log = open_log(store, 10)
    log.append((128, True, -2, 3, 0x1203, 9), 0xF0000001)
    save_boot(store, log)
    fields = "00000001 00000001 fffffffe 00000003 f0000001 00000001 00000009 12 ff"
    assert (tmp_path / "weighings" / "0").read_bytes()[:30] == bytes.fromhex(fields)
    assert json.loads((tmp_path / "weighings.json").read_text()) == {"version": 1, "boot": 1}


@pytest.mark.parametrize("count", [1, 2, 5, 6, 7, 126, 127, 128, 129, 130, 261])
def test_recent_records_are_read_with_the_rest_also_by_a_pc(store, count):
    log = open_log(store, 1000, on_flash=True)
    for _ in range(count):
        add(log, 1)
        assert kept(log) == list(range(1, log.last + 1))
    for on_flash in (True, False, True, True):
        log = open_log(store, 1000, on_flash)
        assert (log.last, log.count(1), kept(log)) == (count, count, list(range(1, count + 1)))
        add(log, 1)
        count += 1


def test_a_damaged_recent_record_keeps_its_number(store, tmp_path):
    add(open_log(store, 100, on_flash=True), 4)
    file = tmp_path / "weighings" / "recent"
    file.write_bytes(file.read_bytes()[:-1] + bytes([file.read_bytes()[-1] ^ 1]))
    log = open_log(store, 100, on_flash=True)
    add(log, 3)
    assert kept(log) == [1, 2, 3, 5, 6, 7]


def test_the_version_rises_only_once_there_are_recent_records(store):
    add(open_log(store, 100), 3)
    log = open_log(store, 100, on_flash=True)
    save_boot(store, log)
    assert store.read_json("weighings.json")["version"] == 1
    add(log, 1)
    assert store.read_json("weighings.json") == {"version": 2, "boot": log.boot}
    save_boot(store, open_log(store, 100))
    assert store.read_json("weighings.json")["version"] == 2


ON_FLASH = """
import json, os
from support.ram_flash import RamFlash
from weighgate.storage import Store
from weighgate.features.weighings.record import Weighing
from weighgate.features.weighings.recovery import open_log, save_boot

flash = RamFlash(%d)
store = Store("/flash/data")

def add(log):
    log.append((log.last %% 3 + 1, False, log.last + 1, 0, 0, 0), 0)

def sound(log):
    found = [(each.sequence, each.gross) for each in map(Weighing, log.records(1, log.last))]
    counts = [log.count(each) for each in (1, 2, 3)]
    return (
        found == [(number, number) for number in range(log.first(), log.last + 1)]
        and len(found) == min(log.last, log.capacity)
        and counts == [(log.last + 2 - each) // 3 for each in range(3)]
    )
"""


# The first file; and a new file with the removal of an overrun one, and a compaction of the folder.
@pytest.mark.parametrize(("before", "during"), [(0, 20), (250, 14)])
def test_no_power_cut_loses_an_acknowledged_record_or_repeats_a_number(tmp_path, before, during):
    script = f"""
log = open_log(store, 130, True)
for _ in range({before}):
    add(log)
flash.record()
flash.acknowledge(log.last)
save_boot(store, log)
for _ in range({during}):
    add(log)
    flash.acknowledge(log.last)
for acknowledged in flash.power_cuts():
    log = open_log(store, 130, True)
    last, was_sound = log.last, sound(log)
    save_boot(store, log)
    add(log)
    log = open_log(store, 130, True)
    print(json.dumps([acknowledged, last, was_sound, log.last, sound(log)]))
"""
    cuts = run_script(ON_FLASH % 24 + script, tmp_path)
    assert len(cuts) > 3 * during
    assert (cuts[0][0], cuts[-1][0]) == (before, before + during)
    for acknowledged, last, was_sound, next_last, is_sound in cuts:
        assert last in (acknowledged, acknowledged + 1)
        assert (was_sound, next_last, is_sound) == (True, last + 1, True)


def test_a_full_disk_gives_an_error_and_loses_nothing(tmp_path):
    script = """
log = open_log(store, 1000, True)
for _ in range(100):
    add(log)
filler = flash.fill()
try:
    while True:
        add(log)
except OSError as error:
    print(json.dumps([error.errno, log.last, sound(log), sound(open_log(store, 1000, True))]))
os.remove(filler)
add(log)
flash.remount()
log = open_log(store, 1000, True)
print(json.dumps([log.last, sound(log)]))
"""
    assert run_script(ON_FLASH % 24 + script, tmp_path) == [[28, 100, True, True], [101, True]]


def test_too_large_a_capacity_leaves_room_to_mend_it(tmp_path):
    script = """
log = open_log(store, 100_000, True)
try:
    while True:
        add(log)
except OSError as error:
    print(json.dumps([error.errno, sound(log)]))
store.write_json("config.json", "x" * 16_000)
last, log = log.last, open_log(store, 100, True)
add(log)
print(json.dumps([log.last - last, sound(log)]))
"""
    assert run_script(ON_FLASH % 20 + script, tmp_path) == [[28, True], [1, True]]


@pytest.mark.slow
def test_wear_and_size_are_as_documented(tmp_path):
    script = """
def free_kb():
    return 4 * os.statvfs("/flash")[4]

# Two versions of the firmware, which never move.
with open("/flash/firmware", "wb") as file:
    file.write(bytes(500 * 1024))
empty_kb, log = free_kb(), open_log(store, 5000, True)
for _ in range(5200):
    add(log)
before = list(flash.erases)
for _ in range(10_000):
    add(log)
erases = [after - was for after, was in zip(flash.erases, before)]
print(json.dumps([empty_kb - free_kb(), sum(erases), max(erases)]))
"""
    ((size_kb, erases, most_of_a_block),) = run_script(ON_FLASH % 212 + script, tmp_path)
    assert 160 <= size_kb <= 190
    assert erases <= 3500
    assert most_of_a_block <= 160
