"""Fuzz targets for other makers' instruments, and for those who read our strings."""

import json

from mutation import mutate, pieces

from weighgate.config import ConfigError, load
from weighgate.families.indicator.driver import make_reader
from weighgate.families.modbus.config.named import MAPS
from weighgate.families.modbus.driver import Described
from weighgate.features.strings.sics import Talker
from weighgate.wire.query import DAMAGED, NEED_MORE, REPLY
from weighgate_tools import sim
from weighgate_tools.sim.fake_wire import FakeClock
from weighgate_tools.sim.indicators import PROTOCOLS

_DIALECTS = {"toledo": ("", "short"), "ad": ("", "balance", "cas", "dini")}
_QUALITIES = (0x01, 0x10, 0x20, 0x40)
_ODD_VALUES = (None, True, -1, 0, 1, 2, 15, 16, 40, 65535, "x", "float32", [], [0], [99], {}, [{}])


def _feed(reader, data):
    """The verdicts, other than NEED_MORE."""
    verdicts = []
    for byte in data:
        verdict = reader.feed(byte & 0x7F)
        assert 0 <= reader.length <= len(reader.frame), data
        if verdict == REPLY:
            assert reader.state & 0xF1 in _QUALITIES and reader.state >> 12 in (0, 1, 2, 3, 15), (
                data
            )
        verdicts += [verdict] * (verdict != NEED_MORE)
    return verdicts


def readers(dice, folder):
    """Whatever came before, a reader finds its place again, and reads what was sent."""
    while True:
        protocol = dice.choice(PROTOCOLS)
        reader, sender = make_reader(protocol), sim.create("indicator", protocol)
        sender.dialect = dice.choice(_DIALECTS.get(protocol, ("",)))
        sender.has_checksum, sender.padding = dice.below(2), dice.choice("0 ")
        sender.set_load(dice.between(-9999, 99999))
        sender.set_decimals(dice.below(4))

        def sent(reader=reader, sender=sender):
            return (
                sender.hear(reader.request, None, None, 0)[1] if reader.request else sender.frame()
            )

        for _ in range(dice.below(3)):
            _feed(reader, sent())
        spoiled = mutate(sent(), dice)
        verdicts = _feed(reader, spoiled) + [reader.pause()]
        if REPLY in verdicts:
            yield "weight" if reader.state & 1 else "no weight"
        else:
            yield "damaged" if DAMAGED in verdicts else "unfinished"
        last = None
        for _ in range(8):
            if REPLY in _feed(reader, sent()):
                last = reader.gross, reader.state & 0xF01
        assert last == (sender.held(), sender.cell().decimals << 8 | 1), (protocol, spoiled)


def maps(dice, folder):
    """A map is refused in words, or its plan stays within its replies, whatever they hold."""
    while True:
        layout = json.loads(json.dumps(MAPS["laumas"]))
        for _ in range(dice.between(1, 2)):
            part = dice.choice([layout] + [it for it in layout.values() if isinstance(it, dict)])
            keys = sorted(part) + ["channels", "step", "function", "most_gap"] * (part is layout)
            part[dice.choice(keys or ["register"])] = dice.choice(_ODD_VALUES)
        if not dice.below(3):
            layout.update(channels=dice.between(1, 16), step=dice.between(2, 30), zero=None)
        entry = {"name": "m", "model": "modbus", "port": "rs485_1", "map": layout}
        try:
            (config,) = load(json.dumps({"modules": [entry]}).encode())["modules"]
        except ConfigError:
            yield "refused"
            continue
        plan = config["plan"]
        shapes = [(read[0], read[2]) for read in plan["checks"]]
        assert shapes[0] != shapes[1] and not any((it[0], it[2]) in shapes for it in plan["reads"])
        assert all(0 < read[2] <= 125 and read[1] + read[2] <= 65536 for read in plan["reads"])
        size = 2 * sum(read[2] for read in plan["reads"])
        data = bytearray(dice.noise(size) if dice.below(2) else size)
        for channel in plan["channels"]:
            state = Described(config).read_channel(data, 0, channel)
            assert state & 0xF1 in _QUALITIES and state >> 8 <= 6, layout
        yield "weight" if state & 1 else "no weight"


class _Host:
    """Stands for all that a talker is given: its source, its link and its gateway."""

    takes_commands, every_ms, id = False, 100, 1

    def __init__(self):
        self.gateway = self.platform = self.scale = self
        self.clock, self.unread, self.replies = FakeClock(), b"", []
        self.send = self.replies.append

    def unique_id(self):
        return "1"

    def reading(self):
        return 1234, 0, 0x103

    def is_free(self):
        return True

    def read(self, most_bytes):
        data, self.unread = self.unread[:most_bytes], self.unread[most_bytes:]
        return data


def requests(dice, folder):
    """After any bytes, a request for MT-SICS gets its answer."""
    while True:
        host = _Host()
        talker = Talker(host, host)
        request = mutate(dice.choice((b"SI\r\n", b"S\r\n", b"Z\r\n", b"TA\r\n", b"@\r\n")), dice)

        def say(data, host=host, talker=talker):
            host.unread += data
            for _ in range(4 + 2 * len(data)):
                talker.look()

        for piece in pieces(request, dice):
            say(piece)
        outcome = (
            "silent" if not host.replies else "weight" if b"kg" in host.replies[0] else "refused"
        )
        say(b"\r\nSI\r\n")
        assert host.replies[-1] == b"S S      123.4 kg\r\n", request
        yield outcome
