"""Finds the modules on one field port. It only reads, and the polls go on between its reads.

Each address of the plan gets one greeting. An answer leads to identification. A jumble may be two
modules on one address, a module in another format, another protocol's module complaining, or a
line that is never quiet; `_explain_jumble` tells which.
"""

from weighgate.commissioning.scan.identify import greeting, identify, weight_query
from weighgate.commissioning.scan.plan import STAGES, formats_at, steps, total
from weighgate.commissioning.scan.prober import ANSWER, JUMBLE, NOTHING, Prober
from weighgate.compat import const, ticks_diff
from weighgate.drivers.facts import claims
from weighgate.errors import Refusal
from weighgate.families.table import facts
from weighgate.polling.turn import BAD_CHECKSUM, CLASH, FAILURE_WORDS, GARBLED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any

    from weighgate.commissioning.scan.plan import ScanLine
    from weighgate.polling.port import FieldPort
    from weighgate.wire.query import Query

_ADDRESSES = const(256)
_TRIES = const(3)
_LISTEN_MS = const(250)  # longer than the slowest stream's period
_LEAST_BAUD_FOR_WEIGHTS = const(2400)  # below it, reading one would hold up the polls too long
_MOST_FINDINGS = const(64)


class Scan:
    """`progress` is what /api/scan shows. To cancel a scan, cancel the task that runs it.

    A finding has kind, protocol, address, baud, format and, if it is a module, model.
    """

    def __init__(
        self, port: "FieldPort", depth: str, timeout_ms: int, bauds: "Sequence[int] | None"
    ) -> None:
        """`bauds` are the rates that the port can take, if it cannot take all."""
        self._bauds = bauds
        self._port = port
        self._prober = Prober(port, timeout_ms)
        self._stages = range(STAGES.index(depth) + 1)
        self._found: list[dict[str, Any]] = []
        self._noisy = False
        self.progress: dict[str, Any] = {
            "state": "running",
            "port": port.name,
            "depth": depth,
            "stage": STAGES[0],
            "done": 0,
            "total": total(self._stages[-1], bauds),
            "trying": "",
            "elapsed_ms": 0,
            "found": self._found,
        }

    async def run(self) -> None:
        progress, ticks_ms = self.progress, self._port.clock.ticks_ms
        started_ms = ticks_ms()
        for stage in self._stages:
            for line, addresses in steps(stage, self._bauds):
                progress.update(stage=STAGES[stage], trying="%s %d %s" % line)
                for address in range(_ADDRESSES):
                    if addresses >> address & 1:
                        await self._try(line, address)
                        progress["done"] += 1
                        progress["elapsed_ms"] = ticks_diff(ticks_ms(), started_ms)
            self._note_polled_clashes()

    async def _try(self, line: "ScanLine", address: int) -> None:
        if self._spoken_for(line, address):
            return
        outcome = await self._insist(line, greeting(line[0], address))
        if outcome == ANSWER:
            await self._examine(line, address)
        elif outcome == JUMBLE:
            await self._explain_jumble(line, address)

    async def _insist(self, line: "ScanLine", query: "Query") -> int:
        """A jumble counts only if it comes every time."""
        for _ in range(_TRIES):
            outcome = (await self._prober.ask(line, query))[0]
            if outcome != JUMBLE:
                break
        return outcome

    def _spoken_for(self, line: "ScanLine", address: int) -> bool:
        """Whether asking would break a polled module's pace, or mix protocols towards one."""
        protocol, baud, format = line
        for module in self._port.modules:
            config = module.config
            if _hears(config, protocol, baud, address):
                # One that does not answer may be set to another format than we were told.
                lost = not module.online and module.failures > 1
                if not (lost and config["protocol"] == protocol and config["format"] != format):
                    return True
        return any(
            "model" in each and each["protocol"] != protocol and _hears(each, *line[:2], address)
            for each in self._found
        )

    async def _examine(self, line: "ScanLine", address: int) -> None:
        model, jumbled = await identify(self._prober, line, address)
        if not model:
            self._note("clash" if jumbled and not self._noisy else "unknown", line, address)
            return
        family = facts(model)
        protocol, baud, answered_in = line
        # A UART takes 8N1 for 8N2, and more. Of the formats that work, name the family's first.
        for format in family.FORMATS[protocol]:
            line = (protocol, baud, format)
            if format == answered_in:
                break
            if not self._spoken_for(line, address):
                if await self._insist(line, greeting(protocol, address)) == ANSWER:
                    if (await identify(self._prober, line, address))[0] == model:
                        break
        else:
            self._note("unknown", (protocol, baud, answered_in), address)
            return
        # Twins have the same settings, and differ only in their weights.
        poll = weight_query(model, protocol, address)
        if baud >= _LEAST_BAUD_FOR_WEIGHTS and await self._insist(line, poll) == JUMBLE:
            jumbled = True
        if jumbled and not self._noisy:
            self._note("clash", line, address)
        else:
            self._note("module", line, address, model)

    async def _explain_jumble(self, line: "ScanLine", address: int) -> None:
        protocol, baud, format = line
        if self._noisy or await self._draws_complaint(line, address):
            return
        nobody = greeting(protocol, None)
        if (await self._prober.ask(line, nobody, _LISTEN_MS))[0] != NOTHING:
            self._noisy = True
            self._note("noise", line, address)
            return
        for other in formats_at(protocol, baud):
            other_line = (protocol, baud, other)
            if other != format and not self._spoken_for(other_line, address):
                if await self._insist(other_line, greeting(protocol, address)) == ANSWER:
                    await self._examine(other_line, address)
                    return
        self._note("clash", line, address)

    async def _draws_complaint(self, line: "ScanLine", address: int) -> bool:
        """On Modbus RTU, a module may answer any damaged frame that begins with its address."""
        if line[0] == "modbus-rtu":
            return False
        rtu_line = ("modbus-rtu", line[1], "8N1")  # characters as long as the other protocols'
        first_byte = greeting(line[0], address).frame[0]
        if self._spoken_for(rtu_line, first_byte):
            return True
        return await self._insist(rtu_line, greeting("modbus-rtu", first_byte)) == ANSWER

    def _note_polled_clashes(self) -> None:
        """A new module on the address of a configured one shows only in that one's polls."""
        signs = [FAILURE_WORDS[failure] for failure in (CLASH, BAD_CHECKSUM, GARBLED)]
        for module in self._port.modules:
            if not module.online and module.last_error in signs and not self._noisy:
                config = module.config
                line = (config["protocol"], config["baud"], config["format"])
                self._note("clash", line, config["address"])

    def _note(self, kind: str, line: "ScanLine", address: int, model: "str | None" = None) -> None:
        finding = {"kind": kind, "protocol": line[0], "address": address, "baud": line[1]}
        if model:
            finding["model"] = model
        for earlier in self._found:
            if all(earlier.get(key) == finding[key] for key in finding):
                return  # it answers in this format too
        if len(self._found) == _MOST_FINDINGS:
            raise Refusal("too-many", "more than %d addresses answer" % _MOST_FINDINGS)
        finding["format"] = line[2]
        self._found.append(finding)


def _hears(module: "Mapping[str, Any]", protocol: str, baud: int, address: int) -> bool:
    """`module` is a configured one, or a finding."""
    if module["baud"] != baud:
        return False
    family = facts(module["model"])
    return (protocol, address) in claims(family, module["protocol"], module["address"])
