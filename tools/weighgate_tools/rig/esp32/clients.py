"""Real clients of the emulated board: pymodbus as a PLC, and the page in Chromium."""

import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from playwright.sync_api import Page, Response, sync_playwright
from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

from weighgate_tools.rig import chromium
from weighgate_tools.rig.esp32.board import PATIENCE_S, Esp32
from weighgate_tools.rig.esp32.sites import TOKEN
from weighgate_tools.rig.images import Missing

_WEIGHTS_AT = 100
_VALID = 1
_MOST_REGISTERS = 124  # whole scales in one request
_PLC_EVERY_S = 0.1
_PLC_TIMEOUT_S = 30


@dataclass
class Tally:
    reads: int = 0
    failures: list[str] = field(default_factory=list)


def plc(board: Esp32) -> ModbusTcpClient:
    return ModbusTcpClient("127.0.0.1", port=board.modbus_port, timeout=_PLC_TIMEOUT_S, retries=0)


def read_weights(client: ModbusTcpClient, count: int) -> list[int | None]:
    """The net counts of the first scales. None stands for one that is not valid."""
    registers: list[int] = []
    while wanted := min(4 * count - len(registers), _MOST_REGISTERS):
        reply = client.read_holding_registers(_WEIGHTS_AT + len(registers), count=wanted)
        if reply.isError():
            raise ValueError(f"Modbus exception {reply.exception_code}")
        registers += reply.registers
    rows = struct.iter_unpack(">iHH", struct.pack(f">{4 * count}H", *registers))
    return [net if status & _VALID else None for net, status, _ in rows]


@contextmanager
def plc_reading(
    board: Esp32, expected: list[int], every_s: float = _PLC_EVERY_S
) -> Iterator[Tally]:
    """A read fails unless every scale is valid and as `expected`."""
    tally, stopping = Tally(), threading.Event()

    def read() -> None:
        with plc(board) as client:
            while not stopping.wait(every_s):
                tally.reads += 1
                try:
                    if (weights := read_weights(client, len(expected))) != expected:
                        tally.failures.append(f"the PLC read {weights}")
                except (ModbusException, OSError, ValueError) as error:
                    tally.failures.append(f"the PLC: {error}")

    thread = threading.Thread(target=read, name="plc", daemon=True)
    thread.start()
    try:
        yield tally
    finally:
        stopping.set()
        thread.join()


@contextmanager
def open_page(board: Esp32) -> Iterator[tuple[Page, Tally]]:
    """The Scales view, with the token known. Events arrive only during a call to the page."""
    if not chromium.find():
        raise Missing("There is no chromium on PATH.")
    tally = Tally()

    def note(response: Response) -> None:
        tally.reads += 1
        if not response.ok:
            tally.failures.append(f"{response.status} for {response.url.removeprefix(board.url)}")

    with sync_playwright() as playwright, chromium.launch(playwright) as browser:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_S * 1000)
        page.add_init_script(f'sessionStorage["weighgate-token"] ??= "{TOKEN}"')
        page.on("response", note)
        page.on("requestfailed", lambda it: tally.failures.append(f"{it.failure} for {it.url}"))
        page.on("pageerror", lambda error: tally.failures.append(f"script error: {error.stack}"))
        page.goto(board.url)
        yield page, tally
