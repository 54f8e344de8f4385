"""What stays in the heap while a restore is unfinished."""

from weighgate.commissioning.parts import Part
from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.needs import Maintaining, Starting

    class Needs(Maintaining, Starting, Protocol):
        spent_files: Any

        def restart_soon(self) -> None: ...


KEY = "restore"  # in the ledger, and in the gateway's locks and jobs
_AGAIN_MS = const(1000)
_ROOM_BYTES = const(55_000)


class Job:
    """It is made at a start, before the first sample."""

    why = "its restore is unfinished: let it finish, or repeat it, or check the scale"
    problem: "str | None" = None  # why the last round left something
    shortages = 0  # of the heap, in a module's step
    outcome = "done"  # unless it is to end before it is

    def __init__(self, gateway: "Needs") -> None:
        self.gateway = gateway
        site, store = gateway.site, gateway.store
        ledger = load("weighgate.state.ledger")
        state = self.state = ledger.read(store, KEY)[0]
        is_new, is_ours = "scales" not in state, state["copy"] == ledger.read_head(store)["copy"]
        if is_new:
            state["scales"] = [scale.id for scale in site.scales]
            state["modules"] = list(range(len(site.modules)))
        elif not is_ours:  # the configuration was edited by hand; the doubts are stored
            state["scales"] = []
        crc = load("weighgate.state.copies").checksum(store.path("restore.parts"))
        if not is_ours or str(crc) != state["crc"]:
            self.outcome = "failed"
        doubts = load("weighgate.scales.doubt").Doubts(site, None)
        for scale in self.left():
            if is_new or self.outcome == "done":
                doubts.add(scale, self.why)
        self.is_stored = False
        gateway.locks[KEY], gateway.jobs[KEY] = KEY, self
        self._part = self.status  # on a chip, two bound methods may not be equal
        gateway.status_parts.append(self._part)
        gateway.spawn(KEY, self._run)

    def left(self) -> "list[Any]":
        return [scale for scale in self.gateway.site.scales if scale.id in self.state["scales"]]

    def status(self) -> dict:
        site, state = self.gateway.site, self.state
        total = len(site.modules) + len(list(site.scales))
        return {
            KEY: {
                "state": "waiting" if self.problem else "running",
                "done": total - len(state["modules"]) - len(state["scales"]),
                "total": total,
                "problem": self.problem,
            }
        }

    async def _run(self) -> None:
        gateway = self.gateway
        while KEY in gateway.jobs:
            await sleep_ms(_AGAIN_MS)
            # Until they go, the start may yet fail, and the configuration before come back.
            if gateway.spent_files and self.outcome == "done":
                continue
            try:
                self.problem = await self._round()
            except Refusal as error:
                self.problem = error.message
            except Exception as error:  # of the heap or the flash, so it may pass
                gateway.errors.note(KEY, error)
                self.problem = repr(error)
        del gateway.locks[KEY]
        gateway.status_parts.remove(self._part)

    async def _round(self) -> "str | None":
        """All that can be done now. Returns why something is left."""
        problem = None
        await self._step("rounds", lambda it: it.begin(self))
        for index in list(self.state["modules"]):
            module = self.gateway.site.modules[index]
            try:
                if not module.online:
                    raise Refusal("offline", "it does not answer")
                held = await self._step("modules", lambda it, at=module: it.read(self, at))
                if held:
                    if not await self._step(
                        "modules", lambda it, a=module, b=held: it.differs(self, a, b)
                    ):
                        # A write takes seconds on a large site, and a restart only reads it again.
                        self.state["modules"].remove(index)
                        continue
                    await self._step("modules", lambda it, at=module: it.restore(self, at))
                await self._step("rounds", lambda it, at=index: it.tick_off(self, at))
            except Refusal as error:
                problem = problem or "%s: %s" % (module.name, error.message)
        await self._step("scales", lambda it: it.restore(self))
        if self.outcome == "done" and (self.state["modules"] or self.state["scales"]):
            return problem or "%s: %s" % (self.left()[0].name, "it does not answer")
        return await self._step("rounds", lambda it: it.end(self), True)

    async def _step(self, file: str, call: "Any", is_last: bool = False) -> "Any":
        """A plain ESP32 has room for the code of one step."""
        if self.outcome == "done" or is_last:
            self.gateway.on_demand.make_room(_ROOM_BYTES)
            with self.gateway.on_demand, Part("site_restore." + file) as part:
                return await shallow(call(part))
