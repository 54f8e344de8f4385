"""Watches the board's Wi-Fi link. What joins a network, or offers one, is in `wifi_radio`.

That is in the heap only while there is work for it. If there is no room to load it, this task
fails and is started again, by when idle set-up code has gone.
"""

import json

from weighgate.compat import const, sleep_ms
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_fw.gateway import Gateway

_RADIO = "weighgate_fw.net.wifi_radio"
_LOOK_EVERY_MS = const(1000)

_button_looks = 10  # held through power-up, these boards' button starts the boot loader
_station: "Any" = None
_radio: "Any" = None  # None while the board is joined, and nothing else
_joined_status = ""  # as JSON, which is half the size


def start(gateway: "Gateway") -> "Any":
    """Powering the radio holds up timer callbacks for 0.3 s."""
    global _radio, _station
    if _station is None:  # else the task crashed, and goes on where it was
        _radio = load(_RADIO).Radio(gateway)
        _station = _radio.station
        gateway.status_parts.append(_status)
        _radio.look()
        dropped_after_start(start)  # unless it failed, and `run` has to try again
    return _radio


async def run(gateway: "Gateway") -> None:
    global _button_looks, _joined_status, _radio
    if _station is None:
        start(gateway)
    while True:
        await sleep_ms(_LOOK_EVERY_MS)
        _button_looks = max(_button_looks - 1, 0)
        button_held = _button_looks and gateway.platform.button_held()
        if _radio is None and (button_held or not _station.isconnected()):
            _radio = load(_RADIO).Radio(gateway, True)
        if _radio:
            is_done = _radio.look(button_held)
            _radio.tend_portal()  # not at the first look, while start-up needs the heap
            if is_done:
                _joined_status, _radio = _radio.lasting_status(), None
                unload(lambda name: name == _RADIO, True)


def _status() -> "dict[str, Any]":
    return _radio.status() if _radio else {"wifi": with_link(json.loads(_joined_status), _station)}


def with_link(status: "dict[str, Any]", station: "Any") -> "dict[str, Any]":
    """`status`, with the link as it is now. `station` is false unless it has joined."""
    address = signal_dbm = None
    try:
        if station:
            signal_dbm, address = station.status("rssi"), station.ifconfig()[0]
    except OSError:  # the link went a moment ago
        pass
    status["connected"] = address is not None
    status["address"], status["rssi_dbm"] = address, signal_dbm
    return status
