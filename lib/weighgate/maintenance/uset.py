"""The GM7701's line settings: a three-step exchange that must begin within 1 s of power-up.

Step 1 is repeated, with the port paused, while the user switches the module off and on. After
step 3 the module is deaf until it is switched off and on once more.
"""

from weighgate.compat import const, ticks_diff
from weighgate.errors import Refusal
from weighgate.maintenance.moving import line_of, record, require_vacant
from weighgate.polling import pending
from weighgate.polling.command import Command, pause
from weighgate.polling.turn import BAD_CHECKSUM, CLASH, CUT_SHORT, GARBLED
from weighgate.wire.gm_sp1 import Sp1Query

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.maintenance.claim import Claim
    from weighgate.shapes import LineConfig

_LISTEN_MS = const(60_000)
_REPLY_MS = const(100)
_TRIES = const(3)
_PROTOCOLS = ("modbus-rtu", "modbus-ascii", "gm-sp1")  # by their codes
_SEVERAL = "the replies were garbled: switch only this one module off and on"


async def begin(claim: "Claim", target: "LineConfig") -> None:
    """Takes the claim over. While the exchange runs, it is the activity "line NAME"."""
    gateway, module = claim.gateway, claim.link.module
    earlier: Any = module.config.get("pending")
    earlier = earlier and dict(line_of(module.config), **earlier)
    try:
        if module.port.schedule.paused:
            raise Refusal("busy", "port %s is waiting for another module" % module.port.name)
        await record(gateway, module, target, save=False)
        if module.online:  # else what answers there may be this very module
            await require_vacant(module, target)
        await record(gateway, module, target)
    except BaseException:
        claim.release()
        raise
    exchange = gateway.activities["line " + module.name] = Exchange(claim, target, earlier)
    pause(module.port, True)
    gateway.spawn("uset", exchange.run)


class Exchange:
    def __init__(self, claim: "Claim", target: "LineConfig", earlier: "LineConfig | None") -> None:
        self.cancelled = False
        self._claim = claim
        self._module = claim.link.module
        self._earlier = earlier
        family = claim.link.family
        self._settings = "%02d%d%d%d%d" % (
            target["address"],
            family.BAUDS.index(target["baud"]),
            _PROTOCOLS.index(target["protocol"]),
            family.FORMATS[target["protocol"]].index(target["format"]),
            bool(getattr(self._module.driver, "order", 0)),
        )

    async def run(self) -> None:
        gateway, module = self._claim.gateway, self._module
        key = "line " + module.name
        with gateway.on_demand:
            try:
                failure = await self._listen()
            except Exception as error:
                gateway.errors.note("uset", error)
                failure = "the exchange broke off: switch the module off and on"
            pause(module.port, False)
            self._claim.release()
            if "pending" in module.config:
                pending.watch(gateway, module)
        if failure:
            gateway.activities[key] = failure
        else:
            del gateway.activities[key]

    async def _listen(self) -> "str | None":
        """What went wrong, if anything did."""
        ticks_ms = self._module.port.clock.ticks_ms
        started_ms = ticks_ms()
        failure = "no GM7701 was switched on within a minute"
        while not self.cancelled and ticks_diff(ticks_ms(), started_ms) < _LISTEN_MS:
            # Only a sound reply leads on: two modules at once must not both be given the address.
            # An error will do, since the module may be past a step whose reply was lost.
            first = await self._send(b"1")
            if first.failure == CLASH:
                failure = _SEVERAL
                break
            if first.failure in (CUT_SHORT, GARBLED, BAD_CHECKSUM):
                failure = _SEVERAL
            if first.payload and await self._insist(b"2"):
                if await self._insist(b"3" + self._settings.encode()) == b"3OK":
                    return None
                return "the module did not confirm: switch it off and on, and see where it answers"
        await record(self._claim.gateway, self._module, self._earlier)
        return None if self.cancelled else failure

    async def _send(self, step: bytes) -> Command:
        """The reply is a step's digit, and OK or an error code."""
        port = self._module.port
        query = Sp1Query(0, b"USET", step, 3)
        command = Command(query, port.line_settings(38400, "7E1"), _REPLY_MS, lingers=True)
        await command.run(port)
        return command

    async def _insist(self, step: bytes) -> "bytes | None":
        """Its OK; else the last sound reply, if there was one."""
        heard = None
        for _ in range(_TRIES):
            heard = (await self._send(step)).payload or heard
            if heard == step[:1] + b"OK":
                break
        return heard
