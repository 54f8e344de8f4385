import asyncio

import pytest

from support.variants import one_scale
from support.world import TOKEN
from weighgate import __version__, ondemand
from weighgate.serve.http import api


@pytest.fixture
def world(make_world):
    config = one_scale("gm7701", poll_ms=100)
    config["scales"][0]["name"] = '料仓 "1" \\ <b>'
    world = make_world(config)
    world.run_until_online()
    return world


def error(reply):
    return reply.status, reply.json["error"]["code"]


def test_one_scale_equals_its_entry_in_the_list(world):
    (listed,) = world.get("/api/scales")["scales"]
    assert listed == world.get("/api/scales/1")
    assert (listed["name"], listed["module"], listed["channel"]) == ('料仓 "1" \\ <b>', "m", 1)


def test_a_choice_of_scales(world):
    assert [len(world.get(f"/api/scales?ids={ids}")["scales"]) for ids in ("1,5", "5", "")] == [
        1,
        0,
        0,
    ]
    assert error(world.request("GET", "/api/scales?ids=a")) == (400, "bad-request")


def test_status(world):
    world.run(ms=5000)
    status = world.get("/api/status")
    assert (status["version"], status["uptime_s"], status["errors"]) == (__version__, 5, [])


@pytest.mark.parametrize(
    "method, path, expected",
    [
        ("GET", "/api/scales/2", (404, "no-such-scale")),
        ("GET", "/api/scales/-1", (404, "no-such-scale")),
        ("GET", "/api/scales/" + "9" * 30, (404, "no-such-scale")),
        ("GET", "/api/scales/one", (404, "not-found")),
        ("GET", "/nothing", (404, "not-found")),
        ("GET", "*", (404, "not-found")),
        ("GET", "/api/scales?a=%zz", (400, "bad-request")),
        ("GET", "/api/scales/1/zero", (405, "wrong-method")),
        ("DELETE", "/api/scales", (405, "wrong-method")),
        ("POST", "/api/scales/2/zero", (404, "no-such-scale")),
    ],
)
def test_errors_are_json(world, method, path, expected):
    assert error(world.request(method, path)) == expected


@pytest.mark.parametrize("token", [None, "wrong", TOKEN[:-1], TOKEN + "x"])
def test_a_change_needs_the_token(world, token):
    world.sims["m"].set_load(40)
    assert world.request("POST", "/api/scales/1/zero", token=token).status == 401
    assert world.sims["m"].held() == 40


def test_with_no_token_configured_no_change_is_allowed(make_world):
    world = make_world({**one_scale("gm7701"), "http": {"port": 80}})
    for token in (None, "None", TOKEN):
        assert error(world.request("POST", "/api/scales/1/zero", token=token)) == (403, "no-token")


def test_guessing_in_parallel_is_slowed_and_the_right_token_waits_its_turn(world):
    async def guess():
        tokens = [f"guess {number}" for number in range(30)] + [TOKEN]
        path = "/api/scales/1/clear-tare"
        guesses = [
            asyncio.ensure_future(world.request_async("POST", path, token=each)) for each in tokens
        ]
        return await guesses[-1]

    started_us = world.clock.now_us
    assert world.wait(guess()).status == 200
    assert world.clock.now_us - started_us > 25_000_000


def test_a_broken_configuration_leaves_the_gateway_reachable(world):
    world.config_path.write_text(world.config_path.read_text().replace("gm7701", "gm7710"))
    world.reboot()
    assert world.get("/api/scales") == {"scales": []}
    assert "gm7710" in world.get("/api/status")["config_problems"][0]


def test_head_gives_the_headers_alone_and_options_the_methods(world):
    head, whole = (world.request(method, "/api/scales/1") for method in ("HEAD", "GET"))
    assert (head.status, head.body) == (200, b"")
    assert int(head.headers["Content-Length"]) == len(whole.body)
    assert world.request("OPTIONS", "/api/scales").headers["Allow"] == "GET, HEAD, OPTIONS"


def test_a_query_is_unescaped_and_its_first_value_counts(world):
    assert len(world.get("/api/scales?ids=5%2C1&ids=7")["scales"]) == 1


@pytest.mark.parametrize(
    "method, path, status", [("GET", "/api/diagnosis", 200), ("POST", "/api/scan", 503)]
)
def test_when_memory_runs_out_only_a_read_is_tried_again(world, monkeypatch, method, path, status):
    failures = [MemoryError]

    def load(name):
        if name.endswith("_routes") and failures:
            raise failures.pop()
        return ondemand.load(name)

    monkeypatch.setattr(api, "load", load)
    assert world.request(method, path).status == status
