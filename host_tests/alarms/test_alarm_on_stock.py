"""An alarm on the days that a real ledger gives."""

import json
from decimal import Decimal

from support.silo_year import NEW_YEAR_S
from support.world import World, module, scale
from weighgate_tools.silo_replay import Replay

STOCK = {"delivery_above": 500, "settle_ms": 2000}
DAYS = {"source": "days_left", "below": 3}


def test_it_follows_the_days_through_a_restart_and_a_dead_module(tmp_path):
    (tmp_path / "data").mkdir()
    past = Replay(tmp_path / "data" / "stock-1", "Scale 1")
    for minute in range(3 * 1440):  # 1000 a day
        past.take(11_000 - minute * 1000 / 1440, 60, NEW_YEAR_S + 60 * minute)
    site = {"modules": [module("m", "gm7701", poll_ms=100)], "scales": [scale(1, "m", stock=STOCK)]}
    with World(tmp_path, site | {"alarms": [{"id": 1, "scale": 1} | DAYS]}) as world:

        def after(change):
            change()
            world.run(4000)
            alarm = world.get("/api/alarms/1")
            return alarm["raised_by"], alarm["value"]

        sim = world.sims["m"]
        assert after(lambda: sim.set_load(8050)) == after(world.reboot) == (None, 8)
        assert after(lambda: sim.set_load(2850)) == ("below", Decimal("2.8"))
        assert after(sim.power_off) == ("not-valid", None)


def test_unknown_days_raise_it_and_a_new_unit_leaves_its_limit(make):
    total = {"id": 2, "name": "Both", "sum": [1], "unit": "kg", "stock": STOCK}
    silo = make(site={"scales": [scale(1, "m"), total]}, scale=2, **DAYS)
    silo.restart(lambda config: config["scales"][1].update(unit="t"), 10_500)
    alarm, stored = silo.get(), json.loads(silo.world.config_path.read_text())
    assert (alarm["raised_by"], alarm["reason"]) == ("not-valid", "the days left are not known")
    assert (alarm["below"], alarm["unit"]) == (3, "d")
    assert stored["scales"][1]["stock"]["delivery_above"] == 0.5


def test_a_tare_does_not_hide_a_full_silo(make):
    full = {"id": 2, "scale": 1, "above": 6000}
    silo = make(full, full | {"id": 3, "source": "net"}, on_scale={"stock": STOCK})
    assert silo.world.post("/api/scales/1/tare").status == 200
    silo.weigh(7000)
    assert (silo.state(2), silo.state(3)) == ("raised", "quiet")
