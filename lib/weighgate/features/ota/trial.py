"""The trial of a version that came over the network: it must be reached there again.

Only such a start loads this. As over USB, main.py falls back if the version crashes or hangs.
"""

import json

from weighgate.storage import on_writing, write_atomic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.features.ota.shapes import Needs


def take_over(
    state: "dict[str, Any]",
    accept: "Callable[[], None]",
    each_second: "Callable[[Any], None] | None",
) -> "tuple[Any, Any]":
    """What the supervisor is to call in place of those two."""
    trial = Trial(state, accept, each_second)
    return trial.started, trial.second_passed


class Trial:
    """`state` is versions.json. `accept` ends the trial, and removes the old version."""

    is_healthy = False

    def __init__(
        self,
        state: "dict[str, Any]",
        accept: "Callable[[], None]",
        each_second: "Callable[[Any], None] | None",
    ) -> None:
        self._state: Any = state  # None once the trial is over
        self._accept, self._each_second = accept, each_second
        self._gateway: Any = None
        self._spent_files: Any = ()

    def started(self) -> None:
        """It has polled and served for a while, which over USB would be enough."""
        self.is_healthy = True
        # The supervisor would now remove these, but the old version may yet need them.
        self._spent_files, self._gateway.spent_files = self._gateway.spent_files, ()

    def second_passed(self, gateway: "Needs") -> None:
        if self._each_second:
            self._each_second(gateway)
        if self._state:
            self._gateway, terms = gateway, self._state["terms"]
            gateway.locks["update"], gateway.jobs["update-trial"] = "update", self
            if terms["had_site"] and gateway.store.problem:
                self._fall_back((gateway.config_problems + [gateway.store.problem])[0])
            elif gateway.uptime_s() >= terms["within_s"] and not gateway.guard:  # a fill goes on
                self._fall_back("it was not reached over the network in time")

    def confirm(self) -> None:
        on_writing[0](1)
        try:
            self._accept()
        finally:
            on_writing[0](-1)
        gateway = self._gateway
        self._state, gateway.spent_files = None, self._spent_files
        del gateway.locks["update"], gateway.jobs["update-trial"]

    def _fall_back(self, reason: str) -> None:
        gateway, state, self._state = self._gateway, self._state, None
        del gateway.jobs["update-trial"]
        gateway.restart_soon()
        failed = {"bundle": state["trial"], "reason": reason}
        text = json.dumps({"version": 1, "current": state["current"], "failed": failed})
        try:
            write_atomic(
                gateway.config_path[: -len("config.json")] + "versions.json", text.encode()
            )
        except OSError:
            pass  # main.py then counts this start as a failed one
