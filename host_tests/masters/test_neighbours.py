"""A module that answers stays valid, whatever its neighbours, a scan or a set-up job do."""

import asyncio

import pytest

from support.world import FIELD, module, scale
from weighgate.polling.command import ModuleRead, ask
from weighgate.wire import modbus
from weighgate_tools import demo_site


def row_of(model, count):
    numbers = range(1, count + 1)
    modules = [module(f"m{n}", model, address=n) for n in numbers]
    return {"modules": modules, "scales": [scale(n, f"m{n}") for n in numbers]}


def outages(world):
    """The names of the modules that lose their weight from now on."""
    names = set()
    for each in world.site.modules:

        def note(*arguments, each=each, withdraw=each.withdraw_weights):
            names.add(each.name)
            withdraw(*arguments)

        each.withdraw_weights = note
    return names


@pytest.mark.parametrize("latency_us", [0, 50_000], ids=["board", "usb adapter"])
@pytest.mark.parametrize(
    "model, count, silenced",
    [("tr010", 8, 4), ("tr010", 8, 7), ("tr010", 32, 16), ("sj101t", 12, 11), ("gm7701", 32, 31)],
)
def test_neighbours_fall_silent_and_return(make_world, model, count, silenced, latency_us):
    world = make_world(row_of(model, count))
    world.line.latency_us = latency_us
    world.run_until_online()
    lost, names = outages(world), {f"m{n}" for n in range(1, silenced + 1)}
    for name in names:
        world.sims[name].power_off()
    world.run(ms=5000)
    for name in names:
        world.sims[name].power_on(world.clock.now_us)
    world.run_until_online()
    assert lost == names and not world.line.breaches


def test_a_scan_costs_no_weight_and_holds_up_no_return(make_world):
    world = make_world(demo_site.configuration(FIELD))
    world.run_until_online()
    lost = outages(world)
    assert world.post("/api/scan", {}).status == 202
    world.sims["platform"].power_off()
    world.run(ms=11_000)
    world.sims["platform"].power_on(world.clock.now_us)
    world.run_until(lambda: world.site.module("platform").online, within_ms=6000)
    assert lost == {"platform"} and world.get("/api/scan")["state"] == "running"


def test_lost_modules_do_not_starve_a_scan(make_world):
    world = make_world(row_of("tr010", 32))
    for number in range(9, 33):
        world.sims[f"m{number}"].power_off()
    world.post("/api/scan", {})
    world.run(ms=12_000)
    scan = world.get("/api/scan")
    assert scan["state"] == "running" and scan["done"] > 15


def test_a_job_of_long_reads_costs_no_weight(make_world):
    world = make_world(row_of("tr010", 8))
    world.run_until_online()
    lost, target = outages(world), world.site.modules[0]
    world.sims["m1"].reply_delay_us = 90_000
    query = target.driver.query(modbus.request(modbus.READ_INPUT, 0, 20))

    async def job():
        for _ in range(10):
            await ask(target, query, kind=ModuleRead)
            await asyncio.sleep(0)

    world.wait(job())
    assert not lost


@pytest.mark.parametrize("model", ["tr010", "sj101t", "gm7701"])
def test_the_last_of_32_modules_is_up_within_6_s(make_world, model):
    world = make_world(row_of(model, 32))
    lost = outages(world)
    world.run_until(lambda: all(each.online for each in world.site.modules), within_ms=6000)
    assert not lost
