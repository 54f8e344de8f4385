"""A whole gateway on a fake clock: simulated modules, a PLC and HTTP, with no socket and no wait.

    with World(tmp_path, {"modules": [...], "scales": [...]}) as world:
        world.sims["rack"].set_load(1500)
        world.run(ms=500)
        assert world.get("/api/scales/1")["net"] == 1500

asyncio's time is the fake clock's, so timeouts of minutes pass in an instant.
"""

import asyncio
import json
import selectors
import struct
from collections import namedtuple
from decimal import Decimal

from support import dropping
from weighgate.config import load
from weighgate_fw.start import sequence
from weighgate_fw.supervisor import Supervisor
from weighgate_tools import sim
from weighgate_tools.sim.fake_wire import FakeClock, FakeLine
from weighgate_tools.sim.modbus import rtu_frame

TOKEN = "a long secret"
FIELD = "rs485_1"
PLC = "rs485_2"

Reply = namedtuple("Reply", "status json headers body")


def module(name, model, **more):
    return {"name": name, "model": model, "port": FIELD, **more}


def scale(scale_id, module_name, **more):
    return {
        "id": scale_id,
        "name": f"Scale {scale_id}",
        "module": module_name,
        "unit": "kg",
        **more,
    }


class FakePlatform:
    name = "fake"
    board = None
    max_sockets = 5
    default_bind = "127.0.0.1"

    def __init__(self, clock, lines):
        self.watchdogs_ms = []
        self.clock = clock
        self.lines = lines
        self.timer_due_us = None
        self.fed_us = clock.now_us
        self.lit = False

    def open_line(self, port):
        return self.lines.setdefault(port, FakeLine(self.clock, []))

    def start_timer(self, callback):
        self.on_timer = callback
        return self._arm

    def _arm(self, delay_us):
        self.timer_due_us = self.clock.now_us + delay_us

    def pass_time(self, until_us):
        while self.timer_due_us is not None and self.timer_due_us <= until_us:
            self.clock.advance(max(self.timer_due_us - self.clock.now_us, 0))
            self.timer_due_us = None
            self.on_timer(None)
        self.clock.advance(max(until_us - self.clock.now_us, 0))

    def start_watchdog(self, timeout_ms):
        self.watchdogs_ms.append(timeout_ms)
        return self.feed

    def feed(self):
        self.fed_us = self.clock.now_us

    def wire_must_wait(self):
        return False

    def set_led(self, lit):
        self.lit = lit

    def button_held(self):
        return False

    def reset_cause(self):
        return "power-on"

    def unique_id(self):
        return "00c0ffee"


class _FakeTimeLoop(asyncio.SelectorEventLoop):
    def __init__(self, platform):
        class Selector(selectors.SelectSelector):
            def select(self, timeout=None):
                assert timeout is not None, "every task waits for ever"
                if timeout:
                    platform.pass_time(platform.clock.now_us + int(timeout * 1e6) + 1)
                return []

        super().__init__(Selector())
        self._platform = platform
        self._start_us = platform.clock.now_us

    def time(self):
        return (self._platform.clock.now_us - self._start_us) / 1e6


class _Stream:
    def __init__(self, request):
        self.unread = request
        self.written = b""

    async def read(self, count):
        chunk, self.unread = self.unread[:count], self.unread[count:]
        return chunk

    def write(self, data):
        self.written += data

    async def drain(self):
        await asyncio.sleep(0)


class World:
    """Each configured module gets a simulator, in `sims` by name; `line` is the first field port's.

    The keys `version` and `http` may be left out of `config`.
    """

    def __init__(self, folder, config, start_us=0):
        self.folder = folder
        self.config_path = folder / "config.json"
        config = {"version": 1, "http": {"port": 80, "token": TOKEN}, **config}
        self.config_path.write_text(json.dumps(config))
        self.clock = FakeClock(start_us)
        self.lines = {}
        self.sims = {}
        for entry in load(self.config_path.read_bytes())["modules"]:
            settings = {key: entry[key] for key in ("protocol", "address", "baud", "format")}
            simulator = self.sims[entry["name"]] = sim.create(entry["model"], **settings)
            self.lines.setdefault(entry["port"], FakeLine(self.clock, [])).modules.append(simulator)
        self._boot()

    def _boot(self):
        dropping.put_back()
        self.platform = FakePlatform(self.clock, self.lines)
        self.loop = _FakeTimeLoop(self.platform)
        files = str(self.config_path), str(self.folder / "data")
        self.gateway = sequence.build(self.platform, *files, self.platform.feed)
        self.site = self.gateway.site
        self.line = self.site.ports[0].line if self.site.ports else None

        async def start():
            sequence.start(self.gateway)
            self.supervisor = Supervisor(self.gateway, self.platform.feed)
            self.main_task = asyncio.create_task(self.supervisor.run(None))

        self.wait(start())
        dropping.drop(self.gateway)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        dropping.put_back()
        tasks = asyncio.all_tasks(self.loop)
        for task in tasks:
            task.cancel()
        if tasks:
            self.wait(asyncio.wait(tasks))
        self.loop.close()

    def reboot(self):
        """Cut the gateway's power; the modules and the files stay."""
        self.close()
        self.clock.advance(1_000_000)
        self._boot()

    def wait(self, awaitable):
        return self.loop.run_until_complete(awaitable)

    def run(self, ms):
        self.wait(asyncio.sleep(ms / 1000))

    def later(self, ms, action):
        self.loop.call_later(ms / 1000, action)

    def run_until(self, condition, within_ms=10_000):
        """Returns the milliseconds that it took."""
        started_us = self.clock.now_us
        while not condition():
            assert self.clock.now_us - started_us < 1000 * within_ms, "it did not happen in time"
            self.run(ms=5)
        return (self.clock.now_us - started_us) / 1000

    def run_until_online(self):
        self.run_until(lambda: all(each.online for each in self.site.modules))

    async def request_async(self, method, path, body=None, token=TOKEN):
        if not isinstance(body, bytes):
            body = b"" if body is None else json.dumps(body).encode()
        head = f"{method} {path} HTTP/1.1\r\nContent-Length: {len(body)}\r\n"
        head += f"Authorization: Bearer {token}\r\n" if token else ""
        stream = _Stream(head.encode() + b"\r\n" + body)
        await self.gateway.serve_http(stream, stream, False)
        head, _, body = stream.written.partition(b"\r\n\r\n")
        first, *lines = head.decode().split("\r\n")
        headers = dict(line.split(": ", 1) for line in lines)
        is_json = "json" in headers["Content-Type"] and body
        parsed = json.loads(body, parse_float=Decimal) if is_json else None
        return Reply(int(first.split()[1]), parsed, headers, body)

    def request(self, method, path, body=None, token=TOKEN):
        return self.wait(self.request_async(method, path, body, token))

    def post(self, path, body=None):
        return self.request("POST", path, body)

    def get(self, path):
        reply = self.request("GET", path)
        assert reply.status == 200, reply.body
        return reply.json

    def registers(self, first, count):
        """Straight from the image, with no time passing."""
        out = bytearray(2 * count)
        assert self.site.image.read(first, count, out, 0)
        return list(struct.unpack(f">{count}H", out))

    def plc(self, pdu, address=1):
        """Ask the RTU slave; the reply's PDU, or None for silence."""
        line = self.site.rtu_slave.line
        line.transcript = []
        line.inject(rtu_frame(bytes([address]) + pdu))
        self.run(ms=20 + (len(pdu) + 3) * 12_000 / line.baud)
        sent = [data for _, direction, data in line.transcript if direction == "out"]
        if not sent:
            return None
        (reply,) = sent
        assert reply == rtu_frame(reply[:-2]) and reply[0] == address
        self.run(ms=5 + len(reply) * 12_000 / line.baud)
        return reply[1:-2]
