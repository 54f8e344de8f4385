"""`weighgate run` and `weighgate demo`: the firmware on this PC."""

import argparse
import json
import secrets
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

from weighgate.shapes import Config, HttpConfig, ListenerConfig
from weighgate_tools.errors import UserError

_TICK_S = 0.05


def register(subparsers: Any) -> None:
    run_parser = subparsers.add_parser("run", help="run the firmware on this PC's serial ports")
    run_parser.add_argument("file", metavar="FILE", type=Path, help="the configuration")
    run_parser.add_argument(
        "--data", type=Path, metavar="FOLDER", help="for tares and weighings (default: FILE.data)"
    )
    run_parser.set_defaults(run=run)
    demo_parser = subparsers.add_parser("demo", help="run the firmware on simulated modules")
    demo_parser.add_argument("--http-port", type=int, help="default: 8080, if it is free")
    demo_parser.add_argument("--modbus-port", type=int, help="default: 5020, if it is free")
    demo_parser.set_defaults(run=demo)
    for parser in (run_parser, demo_parser):
        parser.add_argument("--cpython", action="store_true", help="do not use MicroPython")


def run(arguments: argparse.Namespace) -> None:
    data_dir = arguments.data or arguments.file.with_name(arguments.file.name + ".data")
    _serve(arguments.file, data_dir, arguments.cpython)


def demo(arguments: argparse.Namespace) -> None:
    try:
        from weighgate_tools import (
            demo_bagger,
            demo_feed_silo,
            demo_instruments,
            demo_porter,
            demo_site,
        )
        from weighgate_tools.null_modem import NullModem
    except ImportError as error:
        raise UserError("the demo needs pseudo-terminals: use Linux, macOS or WSL") from error
    from weighgate_tools.launcher import free_port

    token = secrets.token_hex(6)
    with (
        tempfile.TemporaryDirectory(prefix="weighgate-") as folder,
        demo_site.make_bus() as bus,
        demo_instruments.Instruments() as instruments,
        NullModem() as cable,
    ):
        config = demo_site.configuration(bus.path)
        config["modbus"] = {
            "rtu": {"port": cable.paths[0], "address": 1, "baud": 19200, "format": "8N1"},
            "tcp": {"port": arguments.modbus_port or free_port(5020), "allow_writes": True},
        }
        config["http"] = {"port": arguments.http_port or free_port(8080), "token": token}
        about_instruments = instruments.join(config)
        demo_feed_silo.join(config, bus.path)
        feed_silo = demo_feed_silo.FeedSiloLoad(bus, Path(folder, "data"))
        time_teller = demo_feed_silo.TimeTeller(config["http"]["port"], token)
        config_path = Path(folder, "config.json")
        config_path.write_text(json.dumps(config, indent=2))
        notes = [f"            a master connects to {cable.paths[1]}", f"Token       {token}"]
        notes.append(demo_porter.INVITATION)
        porter = demo_porter.Porter(config["http"]["port"])
        notes.append(demo_site.WHAT_TO_SEE)
        notes.append(demo_bagger.INVITATION)
        demo_bagger.Bagger(bus, demo_site.bagger_on(bus), config["modbus"]["tcp"]["port"]).start()
        notes.append(demo_feed_silo.INVITATION)
        notes.append(about_instruments)

        def move_loads() -> None:
            demo_site.move_loads(bus, porter.leg_loads_kg())
            instruments.move_loads()
            feed_silo.move()
            time_teller.tell_if_unknown()

        demo_site.move_loads(bus)
        _serve(
            config_path,
            Path(folder, "data"),
            arguments.cpython,
            notes,
            move_loads,
        )


def _serve(
    config_path: Path,
    data_dir: Path,
    cpython: bool,
    notes: Sequence[str] = (),
    on_tick: Callable[[], None] = lambda: None,
) -> None:
    for number in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, number):
            signal.signal(getattr(signal, number), signal.default_int_handler)
    with redirect_stdout(_LossyOutput(sys.stdout)):
        try:
            _keep_running(config_path, data_dir, cpython, notes, on_tick)
        except KeyboardInterrupt:
            print("\nStopped.")


def _keep_running(
    config_path: Path,
    data_dir: Path,
    cpython: bool,
    notes: Sequence[str],
    on_tick: Callable[[], None],
) -> None:
    """A saved configuration that cannot start gives way to `last_run`, in the next start."""
    from weighgate_fw.start.sequence import may_give_way
    from weighgate_tools.launcher import FirmwareProcess, why_not_micropython
    from weighgate_tools.port_locks import reserved

    config, last_run = _load(config_path), None
    while True:
        why_not = "--cpython was given" if cpython else why_not_micropython(config)
        interpreter = f"CPython ({why_not})" if why_not else "MicroPython"
        heading = [f"weighgate is running on {interpreter}. Ctrl-C stops it."]
        with ExitStack() as stack:
            try:
                stack.enter_context(reserved(config["ports"]))
            except UserError as error:
                if last_run in (None, config) or not may_give_way(str(data_dir), str(error)):
                    raise
                config = last_run or config
                continue
            firmware = stack.enter_context(FirmwareProcess(config_path, data_dir, bool(why_not)))
            if not firmware.wait_until_running():
                config = last_run or config
                continue
            last_run = _load(config_path)
            refresh = _show([*heading, *_addresses(last_run), *notes], last_run.get("http"))
            while not firmware.wants_restart():
                on_tick()
                refresh()
                time.sleep(_TICK_S)
        config = _load(config_path)


class _LossyOutput:
    """The gateway must go on when its output cannot: a file on a full disk, a closed pipe."""

    def __init__(self, output: TextIO) -> None:
        self._output = output

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._output.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._output.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._output, name)


def _show(heading: list[str], http: HttpConfig | None) -> Callable[[], None]:
    from weighgate_tools import client
    from weighgate_tools.live_view import LiveView

    if http is None:
        print(*heading, 'Add an "http" section to see the weights here.', sep="\n", flush=True)
        return lambda: None
    host = http.get("bind", "127.0.0.1").replace("0.0.0.0", "127.0.0.1")
    address = argparse.Namespace(usb=None, url=f"{host}:{http['port']}", token=None)

    def fetch() -> list[dict[str, Any]]:
        with client.connect(address) as gateway:
            gateway.timeout_s = 2
            return gateway.request("GET", "/api/scales")["scales"]

    return LiveView(heading, fetch).refresh


def _load(config_path: Path) -> Config:
    from weighgate.config import ConfigError, load_file
    from weighgate_tools.commands.check import describe_problems

    try:
        return load_file(str(config_path))
    except OSError as error:
        raise UserError(f"cannot read {config_path}: {error.strerror}") from error
    except ConfigError as error:
        raise UserError(describe_problems(str(config_path), error.problems)) from error


def _addresses(config: Config) -> list[str]:
    def where(section: ListenerConfig) -> str:
        return f"{section.get('bind', '127.0.0.1')}:{section['port']}"

    lines = []
    if http := config.get("http"):
        lines += [
            f"Page        http://{where(http)}/",
            f"API         http://{where(http)}/api/scales",
        ]
    if tcp := config["modbus"].get("tcp"):
        lines.append(f"Modbus TCP  {where(tcp)}, weights from register 100")
    if rtu := config["modbus"].get("rtu"):
        lines.append("Modbus RTU  {port}, address {address}, {baud} {format}".format(**rtu))
    return lines
