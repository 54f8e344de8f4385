"""Files as people save them: each case runs on CPython, and again on unix MicroPython."""

import copy
import json
import random
from pathlib import Path

import pytest

from support.ram_flash import run_script
from weighgate.config import ConfigError, limits, load, load_file
from weighgate.config.parser import Parser
from weighgate.config.problems import Problems

EXAMPLE = Path(__file__).parents[2] / "examples" / "site.json"
BOARD = {"name": "two-port", "ports": {"rs485_1": {}, "rs485_2": {}}}

SITE = json.loads(EXAMPLE.read_text())
SITE["scales"][0]["name"] = "料仓 Süd 😀"
TEXT = json.dumps(SITE, indent=2, ensure_ascii=False)


def changed(*changes):
    """SITE with (dotted path, value) pairs applied; an index past a list's end appends."""
    site = copy.deepcopy(SITE)
    for path, value in zip(changes[::2], changes[1::2]):
        *steps, last = [int(step) if step.isdigit() else step for step in path.split(".")]
        parent = site
        for step in steps:
            parent = parent[step]
        if isinstance(parent, list):
            parent[last : last + 1] = [value]
        else:
            parent[last] = value
    return json.dumps(site, indent=2, ensure_ascii=False).encode()


def typed(old, new, encoding="utf-8"):
    assert old in TEXT
    return TEXT.replace(old, new, 1).encode(encoding)


def line_of(text):
    return TEXT[: TEXT.index(text)].count("\n") + 1


def module(name, model, **more):
    return {"name": name, "model": model, "port": "rs485_1", **more}


def outcome(data, board=BOARD):
    try:
        return load(data, board)
    except ConfigError as error:
        return error.problems


SAME_AS_CLEAN = {
    **{
        f"{encoding} {'marked' if mark else 'bare'}": (mark + TEXT).encode(encoding)
        for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        for mark in ("", "\ufeff")
    },
    "two marks": ("\ufeff\ufeff" + TEXT).encode(),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "tabs": TEXT.replace("  ", "\t").encode(),
    "escapes": json.dumps(SITE, separators=(",", ":")).encode(),
    "type plate": changed("modules.0.model", "SJ-101T", "modules.1.model", "GM 7701"),
    "format": changed("modules.1.format", "8n1", "modbus.rtu.format", "8-E-1"),
    "unit": changed("scales.0.unit", "KG", "scales.1.unit", " Kg "),
    "protocol": changed("modules.1.protocol", "Modbus RTU", "modules.0.protocol", "rtu"),
    "numbers": changed("modules.1.baud", "115200", "modules.1.address", "0x02", "version", "1"),
    "whole float": changed("modules.1.baud", 115200.0, "scales.2.sum", ["1", 2.0]),
    "flag": changed("ports.rs485_1.echo", "No"),
    "port": changed("modules.0.port", "RS485-1"),
    "null": changed("modules.0.baud", None, "wifi", None, "metrics", False),
    "comments": changed("comment", "hall 2", "modules.0._was", {"address": 3}),
}

ACCEPTED = {
    "nothing": (b"{}", "scales", []),
    "no name": (changed("scales.1.name", None), "scales.1.name", "Scale 2"),
    "markup": (changed("scales.1.name", '<b>"\\=A1'), "scales.1.name", '<b>"\\=A1'),
    "longest name": (changed("scales.1.name", "仓" * 48), "scales.1.name", "仓" * 48),
    "short token": (changed("http.token", "x"), "http.token", "x"),
    "numeric password": (
        changed("wifi", {"ssid": "hall ", "password": 1234567890, "ip": "192.168.001.050"}),
        "wifi",
        {"ssid": "hall ", "password": "1234567890", "ip": "192.168.1.50"},
    ),
    "mavin in hex": (
        changed("modules.2", module("cell", "DNA1", address="0x12")),
        "modules.2",
        module("cell", "mavin", protocol="mavin-ascii", address=18, baud=19200, format="8N1"),
    ),
    "factory line of a protocol": (
        changed("modules.2", module("gm", "gm7701", protocol="modbus-rtu", address=3)),
        "modules.2.format",
        "8E1",
    ),
    "protocols share a number": (
        changed("modules.2", module("gm", "gm7701")),
        "modules.2.address",
        1,
    ),
    "exact weights": (
        changed("scales.0.record", {"above": 16777217.1, "empty_below": 5e-05}),
        "scales.0.record",
        {"above": "16777217.1", "empty_below": "0.00005"},
    ),
    "record brings a log": (changed("scales.0.record", {}), "weighings", {"capacity": 5000}),
    "kg and t": (changed("scales.0.unit", "t", "scales.2.unit", "g"), "scales.2.unit", "g"),
    "a module's own unit": (
        changed("modules.1", module("belt", "EH-TR010", address=2), "scales.1.unit", None),
        "modules.1.format",
        "8N2",
    ),
    "one number on two addresses": (
        changed("http", {"port": 502, "bind": "localhost"}, "modbus.tcp.bind", "127.0.0.2"),
        "http.bind",
        "127.0.0.1",
    ),
}

CHAIN = [{"id": 10 + step, "sum": [9 + step]} for step in range(8)]
NAME_LINE = line_of("料仓")
LEGACY = f"line {NAME_LINE}: this text is in a legacy encoding such as Windows-1252 or GBK"

# Each file has one problem, whose message holds the given text.
REFUSED = {
    "Windows-1252": (typed("料仓 Süd 😀", "Süd", "cp1252"), LEGACY),
    "GBK": (typed("料仓 Süd 😀", "料仓", "gbk"), LEGACY),
    "GBK like overlong UTF-8": (typed("料仓 Süd 😀", "联通", "gbk"), LEGACY),
    "empty": (b" \n", "the file is empty"),
    "not an object": (b"[]", "a configuration is an object"),
    "missing comma": (typed('"rack",', '"rack"'), f"line {line_of('sj101t')}: expected a comma"),
    "line under CR": (
        typed('"rack",', '"rack"').replace(b"\n", b"\r"),
        f"line {line_of('sj101t')}: expected a comma",
    ),
    "line in UTF-16": (typed('"Total"', "Total", "utf-16"), f"line {line_of('Total')}: "),
    "spare comma": (typed("502", "502,"), f"line {line_of('502') + 1}: remove the comma"),
    "open quote": (typed('"rack",', '"rack,'), f'line {line_of("rack")}: a closing " is missing'),
    "cut short": (TEXT[:-1].encode(), "a closing } is missing"),
    "text after": ((TEXT + "}").encode(), "expected the end of the file"),
    "comment": (typed("502", "502 // PLC"), "found a comment"),
    "single quotes": (typed('"rack"', "'rack'"), "use double quotes"),
    "curly quotes": (typed('"rack"', "“rack”"), "curly quote"),
    "bare hex": (typed("502", "0x1F6"), 'write it like "8N1", "0x11"'),
    "backslash": (typed('"rack"', r'"a\q"'), "a bad escape"),
    "half a pair": (typed('"rack"', r'"\ud83d"'), "a bad escape"),
    "repeated key": (
        typed('"baud": 115200', '"baud": 9600, "baud": 115200'),
        f'line {line_of("115200")}: the key "baud" is repeated; keep one',
    ),
    "misspelt key": (
        typed('"address": 2', '"adress": 2'),
        'module "belt": unknown key "adress"; did you mean "address"?',
    ),
    "misspelt section": (typed('"modules"', '"Moduels"'), 'did you mean "modules"?'),
    "longer key": (typed('"baud"', '"baudrate"'), 'did you mean "baud"?'),
    "foreign key": (changed("http.colour", 1), "the keys are port, bind, token"),
    "newer": (changed("version", 2, "robots", {}), "version is 2, but this firmware reads"),
    "model": (changed("modules.0.model", "hx711"), 'model is "hx711"; use "sj101t", "mavin"'),
    "which Modbus": (changed("modules.1.protocol", "modbus"), 'protocol is "modbus"; use'),
    "baud": (changed("modules.0.baud", 115200), "baud is 115200; use 9600, 14400, 19200 or 38400"),
    "thousands": (changed("modules.0.baud", "9.600"), 'baud is "9.600"'),
    "seven bits": (changed("modules.1.format", "7E1"), 'format is "7E1"; use "8E1"'),
    "true is no number": (changed("modules.0.address", True), "address is true"),
    "address": (changed("modules.0.address", 100), "is 100; use a whole number from 1 to 99"),
    "same address": (
        changed("modules.1.address", 1),
        'module "belt": address is 1, but on "rs485_1" module "rack" also answers',
    ),
    "pending address": (changed("modules.1.pending", {"address": 1}), "pending.address is 1"),
    "Mavin, Modbus address": (
        changed("modules.2", module("cell", "mavin", address=0x92)),
        'address is 146; that is a modbus-rtu address, so use 18 (0x12), or set "protocol" to',
    ),
    "Mavin, ASCII address": (
        changed("modules.2", module("cell", "mavin", protocol="modbus-rtu", address="0x11")),
        "that is a mavin-ascii address, so use 145 (0x91)",
    ),
    "Mavin's other address": (
        changed("modules.2", module("a", "mavin"), "modules.3", module("b", "tr010", address=145)),
        'module "a" also answers to modbus-rtu address 145',
    ),
    "same name": (changed("modules.2", module("rack", "mavin")), "an earlier module has that"),
    "PLC port": (changed("modules.1.port", "rs485_2"), "modbus.rtu uses it for the PLC"),
    "absent port": (changed("modules.1.port", "rs485_3"), 'on two-port use "rs485_1" or "rs485_2"'),
    "absent port's settings": (changed("ports.com3", {}), 'ports: "com3" is not a port'),
    "stream in company": (
        changed("modules.2", module("cell", "mavin", stream=True)),
        "give it a port alone",
    ),
    "stream": (changed("modules.1.stream", True), 'only the protocol "mavin-ascii" streams'),
    "status bits": (changed("modules.1.status_bits", "table"), 'only the model "sj101t"'),
    "always offline": (
        changed("modules.1.poll_ms", 500, "modules.1.offline_ms", 200),
        "offline_ms is 200; use more than poll_ms",
    ),
    "same id": (changed("scales.3", {"id": 9, "sum": [1]}), "id is 9; an earlier scale has"),
    "id": (changed("scales.2.id", 129), "id is 129; use a whole number from 1 to 128"),
    "module": (changed("scales.0.module", "Rack"), 'did you mean "rack"?'),
    "channel": (changed("scales.1.channel", 2), "channel is 2; use a whole number from 1 to 1"),
    "same channel": (changed("scales.1.module", "rack"), 'channel 1 of module "rack" is scale 1'),
    "neither": (changed("scales.3", {"id": 4}), "scale 4: module is missing"),
    "both": (changed("scales.2.module", "rack"), "a sum has none"),
    "empty sum": (changed("scales.2.sum", []), "list the ids of its scales"),
    "member": (changed("scales.2.sum", [1, 7]), "sum has 7, but no scale has that id"),
    "own member": (changed("scales.2.sum", [1, 9]), "(the cycle is 9 > 9)"),
    "cycle": (
        changed("scales.2.sum", [1, 10], "scales.3", {"id": 10, "sum": [9]}),
        "scale 9: sum includes itself (the cycle is 9 > 10 > 9); remove 10",
    ),
    "twice": (changed("scales.2.sum", [1, 2, 1]), "sum counts scale 1 twice"),
    "twice within": (changed("scales.3", {"id": 10, "sum": [2, 9]}), "sum counts scale 2 twice"),
    "deep sums": (changed("scales", SITE["scales"] + CHAIN), "nested more than 8 deep"),
    "lb and kg": (changed("scales.1.unit", "lb"), "scale 2 in lb, which cannot be added exactly"),
    "no unit and kg": (changed("scales.1.unit", None), "scale 2 in no unit"),
    "unit": (changed("scales.1.unit", "oz"), 'unit is "oz"; use "kg"'),
    "ambiguous comma": (changed("scales.1.deadband", "1,250"), 'deadband is "1,250"; 1,250 is amb'),
    "never empty": (
        changed("scales.1.record", {"above": 9.5, "empty_below": 10}),
        "scale 2, record: empty_below is 10",
    ),
    "TCP port": (changed("http.port", 502), "port is 502, and so is modbus.tcp's"),
    "masked": (changed("http.token", "********"), "token is masked"),
    "broker URL": (changed("mqtt", {"host": "mqtt://plant:1883"}), "use only a host name"),
    "wildcard": (changed("mqtt", {"host": "a", "prefix": "a/#"}), 'prefix is "a/#"'),
    "gateway alone": (changed("wifi", {"ssid": "a", "gateway": "10.0.0.1"}), 'add "ip"'),
    "long name": (changed("scales.1.name", "n" * 49), "shorten it to 48 characters"),
    "endless name": (changed("scales.1.name", "n" * 9000), "a name has at most 48 characters"),
    "line break": (changed("scales.1.name", "a\nb"), "control character"),
    "33 modules": (changed("modules", [{}] * 33), "33 entries and the limit is 32"),
    "129 scales": (changed("scales", [{}] * 129), "129 entries and the limit is 128"),
    "900 scales": (changed("scales", [{}] * 900), "the limits are 32 modules, 128 scales"),
    "nesting": (b"[" * 5000, "nested more than 6 deep"),
    "size": (TEXT.encode() + b" " * 65536, "larger than 65536 bytes"),
}


def damaged_files(count):
    chance = random.Random(6)
    sources = [TEXT.encode(), SAME_AS_CLEAN["escapes"], *(case[0] for case in ACCEPTED.values())]
    for _ in range(count):
        data = bytearray(chance.choice(sources))
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(data) + 1)
            piece = chance.choice([*'{}[]",:\\-.e0 9u', "", "null", '\\"'])
            piece = piece.encode() if chance.random() < 0.9 else chance.randbytes(2)
            data[at : at + chance.randint(0, 2)] = piece
        yield bytes(data)


def wrong_values():
    """Every kind of JSON value in every place of a site that has every key."""
    full = {
        **SITE,
        "modules": [
            module("a", "sj101t", protocol="rtu", address=1, baud=9600, format="8N1", poll_ms=0)
            | {"timeout_ms": 9, "offline_ms": 99, "status_bits": "table", "stream": False}
            | {"pending": {"address": 2, "baud": 9600, "format": "8E1", "protocol": "rtu"}}
        ],
        "scales": [
            {"id": 1, "name": "n", "module": "a", "channel": 1, "unit": "g", "confirm_jump": 5},
            {"id": 2, "sum": [1], "deadband": 1, "record": {"above": 2, "empty_below": 1}},
        ],
        "http": {"port": 80, "bind": "0.0.0.0", "token": "t"},
        "wifi": {"ssid": "s", "password": "12345678", "hostname": "h", "country": "de"}
        | dict.fromkeys(("ip", "netmask", "gateway", "dns"), "1.1.1.1"),
        "weighings": {"capacity": 100},
        "time": {"sntp": "h", "port": 1},
        "mqtt": {"host": "h", "username": "u", "password": "p", "prefix": "p", "discovery": True},
        "metrics": {},
    }
    assert load(json.dumps(full).encode())

    def visit(parent):
        for key in list(parent) if isinstance(parent, dict) else range(len(parent)):
            right = parent[key]
            for wrong in (None, True, 0, -1.5, 10**30, "", "Ü²", [[]], {"": {}}):
                parent[key] = wrong
                yield json.dumps(full).encode()
            parent[key] = right
            if isinstance(right, dict | list):
                yield from visit(right)

    return list(visit(full := copy.deepcopy(full)))


def test_the_example_loads_with_its_defaults():
    config = load_file(str(EXAMPLE), BOARD)
    assert config["ports"] == {"rs485_1": {"echo": False}, "rs485_2": {"echo": False}}
    assert config["modules"][0] == module(
        "rack", "sj101t", protocol="modbus-rtu", address=1, baud=38400, format="8N1"
    )
    assert config["scales"][1:] == [
        {"id": 2, "name": "Belt", "module": "belt", "channel": 1, "unit": "kg"},
        {"id": 9, "name": "Total", "sum": [1, 2], "unit": "kg"},
    ]
    assert config["modbus"] == {
        "rtu": {"port": "rs485_2", "address": 1, "baud": 19200, "format": "8E1"},
        "tcp": {"port": 502, "allow_writes": False},
        "word_order": "high-first",
        "invalid": "marker",
    }
    assert set(config) == {"version", "ports", "modules", "scales", "modbus", "http"}


@pytest.mark.parametrize("case", SAME_AS_CLEAN)
def test_gives_the_same_as_the_clean_file(case):
    config = load(SAME_AS_CLEAN[case], BOARD)
    assert config == load(TEXT.encode(), BOARD)
    assert config["scales"][0]["name"] == "料仓 Süd 😀"


@pytest.mark.parametrize("case", ACCEPTED)
def test_accepts(case):
    data, path, expected = ACCEPTED[case]
    value = load(data, BOARD)
    for step in path.split("."):
        value = value[int(step) if step.isdigit() else step]
    assert value == expected


@pytest.mark.parametrize("case", REFUSED)
def test_refuses(case):
    data, message = REFUSED[case]
    (problem,) = outcome(data)
    assert message in problem


def test_a_pc_takes_any_device_path():
    config = load(changed("modules.0.port", "/dev/serial/by-id/usb-FTDI_A1-if00"), None)
    assert config["ports"]["/dev/serial/by-id/usb-FTDI_A1-if00"] == {"echo": False}


def test_all_problems_come_at_once():
    data = changed("modules.0.baud", 1, "scales.1.unt", "kg", "scales.2.sum", [5], "http.port", 0)
    problems = outcome(data.replace(b'"version": 1', b'"version": 1, "version": 1'))
    places = [problem.split(":")[0] for problem in problems]
    assert places == ["line 2", "http", 'module "rack"', "scale 2", "scale 9"]


def test_problems_past_the_limit_are_counted():
    problems = outcome(changed("scales", [{"id": number + 1} for number in range(100)]))
    assert problems[limits.PROBLEMS :] == ["and 60 more"]


@pytest.mark.parametrize(
    "entry",
    [
        '"password": hunter2',
        '"password": "hunter2"',
        '"pasword": "hunter2"',
        '"password": ["hunter2"]',
        '"password" "hunter2"',
    ],
)
def test_no_message_quotes_a_secret(entry):
    with pytest.raises(ConfigError) as caught:
        load(b'{"wifi": {"ssid": "a", %s}}' % entry.encode())
    assert "hunter" not in str(caught.value)


def parsed(data, chunk_bytes):
    problems = Problems()
    chunks = (data[at : at + chunk_bytes] for at in range(0, len(data), chunk_bytes))
    try:
        document = Parser(problems).parse(chunks)
        problems.raise_if_any()
    except ConfigError as error:
        return None, error.problems
    return document, []


def test_the_parser_agrees_with_cpython_however_the_text_is_split():
    def unique(pairs):
        if len(dict(pairs)) < len(pairs):
            raise ValueError
        return dict(pairs)

    def whole(text):
        return int(text) if text.isdigit() and len(text) < 10 else text.encode()

    accepted = 0
    for data in [*SAME_AS_CLEAN.values(), *damaged_files(500)]:
        document, problems = parsed(data, 512)
        assert parsed(data, 7) == (document, problems)
        try:
            expected = json.loads(
                data, object_pairs_hook=unique, parse_float=str.encode, parse_int=whole
            )
            json.dumps(expected, default=repr, ensure_ascii=False).encode()  # no half pairs
        except ValueError:
            # Ours takes control bytes for white space, and more than one mark.
            lenient = any(byte < 32 and byte != 10 for byte in data) or data[:1] == b"\xef"
            assert problems or lenient
        else:
            accepted += 1
            assert document == expected
    assert accepted > 80


def test_micropython_gives_the_same_results_and_nothing_crashes(tmp_path):
    files = [
        *SAME_AS_CLEAN.values(),
        *(case[0] for case in (*ACCEPTED.values(), *REFUSED.values())),
    ]
    files += [*damaged_files(200), *wrong_values()]
    (tmp_path / "files").write_text("".join(data.hex() + "\n" for data in files))
    script = f"""
import json
from weighgate import ondemand
ondemand.unload = lambda *which: None  # or every file would compile the code anew
from weighgate.config import ConfigError, load
for line in open({str(tmp_path / "files")!r}):
    try:
        print(json.dumps(load(bytes.fromhex(line.strip()), {BOARD!r})))
    except ConfigError as error:
        print(json.dumps(error.problems))
"""
    for data, result in zip(files, run_script(script, tmp_path, heap="1M"), strict=True):
        assert result == outcome(data), data
