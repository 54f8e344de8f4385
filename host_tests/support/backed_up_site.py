"""A site with something of everything that a backup holds, and the swap of its board."""

import shutil
from decimal import Decimal

from support.firmware import wait_for
from support.world import module, scale

CONFIG = {
    "modules": [module("rack", "sj101t"), module("belt", "gm7701", address=2)],
    "scales": [
        {"id": 1, "name": "All", "sum": [9, 5], "unit": "t"},
        scale(2, "rack", channel=1, name="左腿"),
        scale(3, "rack", channel=2),
        scale(5, "belt", name="Belt"),
        {"id": 9, "name": "Silo", "sum": [2, 3], "unit": "kg", "capacity": 600, "interval": 0.2},
    ],
}


def weights(site):
    keys = ("name", "gross", "tare", "net", "unit")
    return [[each[key] for key in keys] for each in site.wait_until_valid()]


def put_to_use(site):
    _calibrate_silo(site)
    site.load("rack", 4000, 1)
    site.load("rack", 3, 2)
    site.load("belt", 1234)
    site.wait_until_valid()
    for scale_id, tare in [(5, "0.1"), (9, "2"), (1, "0.003")]:
        assert site.request("POST", f"/api/scales/{scale_id}/preset-tare", {"tare": tare})[0] == 200
    set_filter(site, 7)
    wait_for(lambda: [each[1] for each in weights(site)[1:4]] == [40, 3, Decimal("12.34")])
    assert 43 < site.get("/api/scales/9")["gross"] < 200
    return weights(site)


def _calibrate_silo(site):
    """So that it reads well above the plain sum of its cells."""
    steps = [("", 0, {"confirm": True}), ("/zero", 100, {}), ("/span", 9000, {"weight": 220})]
    site.wait_until_valid()
    for step, counts, body in [*steps, ("/finish", 9000, {})]:
        site.load("rack", counts, 1)
        site.load("rack", counts // 100, 2)
        wait_for(lambda counts=counts: site.get("/api/scales/2")["gross"] * 100 == counts)
        status, reply = site.request("POST", f"/api/scales/9/calibration{step}", body)
        assert status == 200, reply


def set_filter(site, level):
    body = {"values": {"filter_level": level}}
    assert site.request("POST", "/api/modules/belt/parameters", body)[0] == 200


def filter_level(site):
    return site.get("/api/modules/belt/parameters/filter_level")["value"]


def swap_board(site):
    """The modules stay. The new board has only the secrets of its installation."""
    site.stop()
    site.config_path.unlink()
    for path in (site.folder / "data").iterdir():
        if path.name != "secrets.json":
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    site.start()
    assert site.get("/api/scales")["scales"] == []
