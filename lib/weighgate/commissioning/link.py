"""A module's table, and the way to its rows in the protocol that the module speaks."""

from weighgate import units
from weighgate.commissioning.basics import ask_patiently, bad_value
from weighgate.commissioning.parts import Part
from weighgate.compat import const
from weighgate.drivers.base import family
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import ModuleCommand, ModuleRead

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Iterator
    from typing import Any, TypeVar

    from weighgate.commissioning.parameters.rows import Action, Parameter, Table
    from weighgate.drivers.facts import Facts
    from weighgate.polling.module import Module
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

    Row = TypeVar("Row", Parameter, Action)

_REPLY_MARGIN_MS = const(20)


class Link:
    """Lives for one request, or one calibration."""

    channel = 1
    confirms_calibration = True  # its reply, not only the weight, says that a calibration took
    zeroes_at_once = True  # a zero calibration acts before the span's does
    zero_may_lag = False  # the reading may not follow a zero calibration at all
    zero_and_span: "tuple[str, ...]" = ()  # the parameters that hold them, where any do
    has_ranges = False
    most_divisions = 1 << 31
    restart_ms = 0  # the silence that it needs after a restart
    highest_new_address = 0xFF
    line_exchange: "str | None" = None  # its family's file that changes the line settings instead
    set_together: "tuple[str, ...]" = ()  # a parameter for its `restore` file, and why it is fixed
    rows: "Table | None" = None

    def __init__(self, module: "Module") -> None:
        self.module = module
        self.family = family(module.config["model"])
        self.wanted: dict[str, int] = {}  # raw values, during a write

    @property
    def table(self) -> "Table":
        """Loaded at first use: a line change has no need of it, and no heap to spare."""
        if self.rows is None:
            with Part("opening") as opening:
                type(self).rows = opening.load_table(self.module.config["model"])
        return self.rows  # type: ignore[return-value]

    def facts(self) -> "Facts":
        return load("weighgate.families.table").facts(self.module.config["model"])

    def has(self, row: "Parameter | Action") -> bool:
        in_modbus = self.module.config["protocol"].startswith("modbus")
        return (row.register if in_modbus else row.code) is not None

    def parameters(self) -> "Iterator[tuple[str, Parameter]]":
        """Each with its group."""
        for group, rows in self.table.PARAMETERS:
            for row in rows:
                if self.has(row):
                    yield group, row

    def actions(self) -> "list[Action]":
        return [row for row in self.table.ACTIONS if self.has(row)]

    def parameter(self, name: str) -> "Parameter":
        return self._find("parameter", name, [row for _, row in self.parameters()])

    def action(self, name: str) -> "Action":
        return self._find("action", name, self.actions())

    def _find(self, kind: str, name: str, rows: "list[Row]") -> "Row":
        for row in rows:
            if row.name == name:
                return row
        words = (self.facts().TITLE, self.module.config["protocol"], kind, name[:64])
        raise Refusal("no-such-" + kind, "the %s in %s has no %s %s" % words, 404)

    async def ask(
        self,
        query: "Query",
        repeatable: bool,
        slow: bool = False,
        kind: "type[ModuleCommand]" = ModuleCommand,
    ) -> bytes:
        return await ask_patiently(self.module, query, repeatable, slow, kind)

    def look(self, query: "Query") -> "Awaitable[bytes]":
        """`ask`, for a request that only reads."""
        return self.ask(query, True, False, ModuleRead)

    async def require_answer(self) -> None:
        """Before anything is saved or withheld for a module that is not there."""
        await self.look(self.module.driver.check(0))

    async def raw(self, name: str) -> int:
        """What the parameter will hold after the write that is under way."""
        return self.wanted[name] if name in self.wanted else await self.read(self.parameter(name))

    async def division(self) -> int:
        """In counts."""
        values, raw = self.parameter("division").values, await self.raw("division")
        if values.kind == "coded" and values.lowest <= raw <= values.highest:
            return values.choices[raw - values.lowest]
        return raw

    async def weight_unit(self) -> "str | None":
        """A withheld scale still has the unit from before, so a module that has one is asked."""
        if self.family.OWN_UNIT:
            return units.name(await self.raw("unit"))
        scale: Any = self.module.channels[self.channel - 1]
        return None if scale is None else scale.unit()

    def check_reply_delay(self, delay_ms: int) -> None:
        needed_ms = delay_ms + _REPLY_MARGIN_MS
        if delay_ms and 1000 * needed_ms > self.module.timeout_us:
            mend = "polls would time out; first set the module's timeout_ms to %d or more"
            raise bad_value("reply_delay", mend % needed_ms)

    # What follows is for each family and protocol to fill in.

    async def read(self, row: "Parameter") -> "Any":
        """The raw value, which may have been read along with an earlier one."""
        raise NotImplementedError

    def forget(self) -> None:
        """Make the next `read` ask the module."""

    async def write(self, row: "Parameter", raw: int) -> None:
        raise NotImplementedError

    async def check(self) -> None:
        """Refuse `wanted` values that do not go together, or with the module's other ones."""

    async def remark(self) -> "str | None":
        """Anything that the user should know after a write."""
        return None

    async def is_exact(self, saved: dict) -> bool:
        """Whether this calibration, restored by WEIGHTLESS actions, weighs as it did."""
        return True

    def action_query(self, action: "Action", raws: "list[int]") -> "Query":
        raise NotImplementedError

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        """Return once the action is done; else Refused, NotSent or NoReply."""
        raise NotImplementedError

    def line_steps(self, now: "LineConfig", target: "LineConfig") -> "list[LineConfig]":
        """The line settings that the module passes through, ending with `target`."""
        return [target]

    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> "Query | None":
        """Prepare one step. Return the request that takes it, or None if a power-up does."""
        raise NotImplementedError
