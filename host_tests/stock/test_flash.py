"""The ledger on littlefs in RAM, under unix MicroPython. Run with -s for the figures of wear."""

import pytest

from support.full_silo import END_S, full_file
from support.ram_flash import run_script

ON_FLASH = """
import json, os
from support.ram_flash import RamFlash
from weighgate.features.stock.archive import Archive
from weighgate.features.stock.silo import Silo
from weighgate.features.stock.zone import Zone

flash = RamFlash(%d)

class Scale:
    name, state = "Silo", 0x201

def start(number):
    settings = {"delivery_above": "500", "settle_ms": 600000}
    path = "/flash/data/stock-%%d" %% number
    silo = Silo(Scale, settings, Zone("UTC", (0, 0, ())), path, {"series": 1})
    if path[12:] in os.listdir("/flash/data"):
        with open(path, "rb") as file:
            silo.take_up(Archive(file))
    return silo

def hold(silo, kg, minutes, unix_s=0):
    for minute in range(minutes):
        silo.take(100 * kg, Scale.state, 60000, unix_s and unix_s + 60 * minute)
        if silo.wants_saving():
            silo.save()

os.mkdir("/flash/data")
"""


def test_a_power_cut_at_any_write_leaves_the_delivery_booked_once(tmp_path):
    script = """
silo = start(1)
hold(silo, 8000, 20)
flash.record()
hold(silo, 14000, 3)
hold(silo, 20000, 60)
for _ in flash.power_cuts():
    silo = start(1)
    hold(silo, 20000, 20)
    print(json.dumps([[line[2] for line in silo.archive().lines], silo.book.delivered]))
"""
    outcomes = run_script(ON_FLASH % 32 + script, tmp_path)
    assert len(outcomes) > 20
    assert all(each == [[1_200_000], 1_200_000] for each in outcomes)


@pytest.mark.slow
def test_eight_full_ledgers_keep_to_their_flash_and_last_ten_years(tmp_path):
    """The Pico W's 212 blocks, of which the firmware and a full log have 700 KB."""
    days = 15
    script = f"""
def free_kb():
    return 4 * os.statvfs("/flash")[3]

with open("/flash/others", "wb") as file:
    file.write(bytes(700 * 1024))
empty_kb = free_kb()
for number in range(8):
    with open("/flash/data/stock-%d" % number, "wb") as file:
        file.write({full_file(tmp_path / "full", "Silo")!r})
silos, before = [start(number) for number in range(8)], list(flash.erases)
for hour in range(24 * {days}):
    for silo in silos:
        hold(silo, 28000 - 600 * (hour % 24), 60, {END_S} + 3600 * hour)
erases = [after - was for after, was in zip(flash.erases, before)]
print(json.dumps([empty_kb - free_kb(), sum(erases), max(erases)]))
"""
    ((size_kb, erases, most_of_a_block),) = run_script(ON_FLASH % 212 + script, tmp_path)
    years = 100_000 * days / most_of_a_block / 365
    print(f"\n{size_kb} KB; {erases / days:.0f} erases a day; {most_of_a_block}: {years:.1f} years")
    assert size_kb <= 64 and years > 10
