"""What a bug report needs from a running gateway, with nothing in it that opens a door."""

import platform
import re
import time
from collections.abc import Iterator
from typing import Any, get_args, get_origin, get_type_hints, is_typeddict
from urllib.parse import quote

from weighgate import __version__
from weighgate.config import secrets
from weighgate.config.limits import MASK
from weighgate.config.section import is_comment
from weighgate.shapes import Config
from weighgate_tools.client import Client, Refused, Unreachable

FORMAT, VERSION = "weighgate-report", 1

_READINGS = ("scales", "modules", "diagnosis")
# A problem elsewhere in the file, or in its syntax, may quote a password.
_QUOTABLE = ("module ", "modules, ", "scale ", "scales, ", "modbus", "there is no configuration")
_LOGIN_IN_A_URL = re.compile(":.*@")


class Report:
    """`missing` says what the gateway would not give, and why."""

    def __init__(self, gateway: Client) -> None:
        self._gateway = gateway
        self._lost = False
        self.missing: dict[str, str] = {}

    def collect(self, trace_s: int, parameters: bool) -> dict[str, Any]:
        """The counters come first, before our own requests can change them."""
        status = self._gateway.request("GET", "/api/status")
        status["config_problems"] = [_unquoted(each) for each in status["config_problems"]]
        for error in status["errors"]:
            if "ConfigError" in error["message"]:
                error["message"] = "ConfigError"
        report = {
            "format": FORMAT,
            "version": VERSION,
            "made": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()),
            "pc": f"weighgate {__version__}, Python {platform.python_version()}, "
            + platform.system(),
            "status": status,
            **{name: (self._ask(name) or {}) for name in _READINGS},
            "config": without_secrets(self._ask("config")),
        }
        if "alarms" in status:
            report["alarms"] = self._ask("alarms")
        if "setpoints" in status:  # with the state of each relay
            report["setpoints"] = self._ask("setpoints")
        report["traces"] = list(self._traces(status["field_ports"], trace_s))
        modules = report["modules"].get("modules", ()) if parameters else ()
        report["parameters"] = {
            each["name"]: self._ask(f"modules/{quote(each['name'], '')}/parameters")
            for each in modules
            if each["state"] == "online"
        }
        return report | {"missing": self.missing}

    def _ask(self, path: str, body: object = None) -> Any:
        """None if there is no answer: a report is wanted most from a gateway that is unwell."""
        try:
            if self._lost:
                raise Unreachable
            return self._gateway.request("POST" if body else "GET", "/api/" + path, body)
        except Refused as refusal:
            self.missing[path] = refusal.code or f"HTTP status {refusal.status}"
        except Unreachable:
            self._lost = True  # or each further request would wait out its time
            self.missing[path] = "no answer"
        return None

    def _traces(self, ports: list[str], seconds: int) -> Iterator[Any]:
        earlier = self._ask("trace")
        if earlier and earlier["state"] != "idle":
            yield earlier
        if not seconds or earlier and earlier["state"] == "running":
            return  # a new trace would end somebody else's
        for port in ports:
            if self._ask("trace", {"port": port, "seconds": seconds}):
                time.sleep(seconds)
                yield self._ask("trace")


def _unquoted(problem: str) -> str:
    if problem.startswith(_QUOTABLE):
        return problem
    place, colon, _ = problem.partition(": ")
    return (place + colon if place.startswith("line ") else "") + "(not quoted: see the status)"


def without_secrets(document: Any) -> Any:
    """The gateway masks its passwords, but not a comment or a stray key that repeats one."""
    known = _known_part(document, Config)
    secrets.mask(known)
    return known


def _known_part(written: Any, shape: Any) -> Any:
    if isinstance(written, dict) and (is_typeddict(shape) or get_origin(shape) is dict):
        inner = get_type_hints(shape) if is_typeddict(shape) else {}
        others = None if is_typeddict(shape) else get_args(shape)[1]
        return {
            key: _known_part(value, inner.get(key, others))
            for key, value in written.items()
            if not is_comment(key)
        }
    if isinstance(written, list) and get_origin(shape) is list:
        return [_known_part(each, get_args(shape)[0]) for each in written]
    if isinstance(written, str) and _LOGIN_IN_A_URL.search(written):
        return MASK
    is_plain = shape in (str, int, bool) and not isinstance(written, dict | list)
    return written if is_plain or written is None or isinstance(written, bool) else MASK
