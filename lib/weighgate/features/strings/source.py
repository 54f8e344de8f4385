"""The scale behind a string: its reading, and the commands that a reader may give it."""

from weighgate.compat import const
from weighgate.drivers.state import FAULT
from weighgate.errors import Refusal
from weighgate.heap import dropped_after_start
from weighgate.ondemand import COMMAND_BYTES, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    Reading = tuple[int, int, int]  # the weight to show, the tare within it, and the state

    class Link(Protocol):
        """The way to one reader. No method waits."""

        def read(self, most_bytes: int) -> bytes: ...

        def is_free(self) -> bool:
            """Whether all that was sent has left."""

        def send(self, data: bytes) -> None: ...


LOOK_MS = const(10)
MOST_UNREAD_BYTES = const(64)


class Source:
    @dropped_after_start
    def __init__(self, gateway: "Any", entry: "Any") -> None:
        self.gateway, self.name = gateway, entry["name"]
        self.scale = gateway.site.scales.find(entry["scale"])
        self.protocol, self.every_ms = entry["protocol"], entry["every_ms"]
        self.has_checksum, self._is_gross = entry["checksum"], entry["gross"]
        self._is_bound = "unbound" not in entry
        self.takes_commands = entry["commands"] and self._is_bound

    def reading(self) -> "Reading":
        site, scale = self.gateway.site, self.scale
        with site.pump:
            site.freshness.expire()
            tare = 0 if self._is_gross else scale.tare
            return scale.gross - tare, tare, scale.state if self._is_bound else FAULT

    async def carry_out(self, action: str) -> "str | None":
        """`zero`, `tare` or `clear_tare`. The code of its refusal, if any."""
        gateway, scale = self.gateway, self.scale
        try:
            gateway.on_demand.make_room(COMMAND_BYTES)
            with gateway.on_demand:
                commands = load("weighgate.scales.commands")
                if action == "zero":
                    await commands.zero(gateway.site, scale, gateway.store)
                elif action == "tare":
                    await commands.tare(gateway.site, scale, gateway.tares)
                else:
                    await commands.preset_tare(gateway.site, scale, gateway.tares, 0)
        except Refusal as error:
            gateway.errors.note(self.name, "%s on scale %d: %s" % (action, scale.id, error.message))
            return error.code
        except Exception as error:  # such as a full heap: the reader still gets its answer
            gateway.errors.note(self.name, error)
            return "internal"
        return None
