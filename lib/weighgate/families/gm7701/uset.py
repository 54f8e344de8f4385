"""The GM7701's line settings: a three-step exchange that must begin within 1 s of power-up.

Step 1 is repeated, with the port paused, while the user switches the module off and on. Each reply
names the step that the module waits for, and that one is sent next. From step 3 on it is deaf to
polls, and takes any settings that are sent on the port, until it is switched off and on once more.
"""

from weighgate.commissioning.moves.moving import line_of, record, require_vacant
from weighgate.compat import const, ticks_diff
from weighgate.errors import Refusal
from weighgate.families.gm7701.framing import Sp1Query
from weighgate.polling import pending
from weighgate.polling.command import Command, pause
from weighgate.polling.turn import BAD_CHECKSUM, CLASH, CUT_SHORT, GARBLED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.claim import Claim
    from weighgate.polling.module import Module
    from weighgate.shapes import LineConfig

_LISTEN_MS = const(60_000)
_REPLY_MS = const(100)
_TRIES = const(3)
_PROTOCOLS = ("modbus-rtu", "modbus-ascii", "gm-sp1")  # by their codes
_SEVERAL = "the replies were garbled: switch only this one module off and on"
_LEFT_OVER = "a GM7701 is still in an earlier change: switch it off and on, then try again"
_ANOTHER = "another GM7701 was switched on: switch that one off and on again, then try anew"
_UNCONFIRMED = "the module did not confirm: switch it off and on, and see where it answers"


async def begin(claim: "Claim", target: "LineConfig") -> None:
    """Takes the claim over. While the exchange runs, it is the activity "line NAME"."""
    gateway, module = claim.gateway, claim.link.module
    earlier = module.config.get("pending")
    if earlier:
        earlier, changes = line_of(module.config), earlier
        earlier.update(changes)
    try:
        _require_turn(module)
        await record(gateway, module, target, save=False)
        if target != earlier:  # else what answers there may be this very module
            await require_vacant(module, target)
        _require_turn(module)
        pause(module.port, True)
        try:
            await record(gateway, module, target)
        except BaseException:
            pause(module.port, False)
            raise
    except BaseException:
        claim.release()
        raise
    exchange = gateway.jobs["line " + module.name] = Exchange(claim, target, earlier)
    gateway.spawn("uset", exchange.run)


def _require_turn(module: "Module") -> None:
    """One such change a port, up to its second power cycle."""
    if module.port.schedule.paused:
        raise Refusal("busy", "port %s is waiting for another module" % module.port.name)
    for other in module.port.modules:
        config = other.config
        if other is not module and config["model"] == "gm7701" and "pending" in config:
            if not other.online:
                raise Refusal("busy", "first switch %s off and on, to end its change" % other.name)


async def _answers(module: "Module") -> bool:
    for _ in range(_TRIES):
        if (await pending.probe(module, {})).payload is not None:
            return True
    return False


class Exchange:
    def __init__(self, claim: "Claim", target: "LineConfig", earlier: "LineConfig | None") -> None:
        self.cancelled = False
        self._claim = claim
        self._module = claim.link.module
        self._earlier = earlier
        self._told = False  # the settings have been sent, so they may have been taken
        self._watched = [
            each
            for each in self._module.port.modules
            if each is self._module or each.online and each.config["model"] == "gm7701"
        ]
        family = claim.link.facts()
        self._settings = "%02d%d%d%d%d" % (
            target["address"],
            family.BAUDS.index(target["baud"]),
            _PROTOCOLS.index(target["protocol"]),
            family.FORMATS[target["protocol"]].index(target["format"]),
            bool(getattr(self._module.driver, "order", 0)),
        )

    async def run(self) -> None:
        gateway, module = self._claim.gateway, self._module
        key, pin = "line " + module.name, gateway.on_demand.pin()
        try:
            failure = await self._listen()
            if not self._told:
                await record(gateway, module, self._earlier)
        except Exception as error:
            gateway.errors.note("uset", error)
            failure = "the exchange broke off: switch the module off and on"
        pause(module.port, False)
        self._claim.release()
        if "pending" in module.config:
            pending.watch(gateway, module)
        gateway.on_demand.unpin(pin)
        if failure:
            gateway.jobs[key] = failure
        else:
            del gateway.jobs[key]

    async def _listen(self) -> "str | None":
        """What went wrong, if anything did."""
        ticks_ms = self._module.port.clock.ticks_ms
        started_ms = ticks_ms()
        failure = "no GM7701 was switched on within a minute"
        step = furthest = 1  # `furthest` is as far as our own requests can have brought it
        while not self.cancelled and ticks_diff(ticks_ms(), started_ms) < _LISTEN_MS:
            furthest = max(furthest, step + 1)
            sent = await self._send(b"%d" % step)
            if sent.failure == CLASH:
                return _SEVERAL
            if sent.failure in (CUT_SHORT, GARBLED, BAD_CHECKSUM):
                failure = _SEVERAL
            # Only a sound reply leads on: two modules at once must not both be given the address.
            step = sent.payload[0] - 0x30 + sent.payload.endswith(b"OK") if sent.payload else 1
            if not 1 <= step <= furthest:
                return _LEFT_OVER
            if step == 3:
                return await self._tell()
        return None if self.cancelled else failure

    async def _tell(self) -> "str | None":
        """Only if ours has fallen deaf, and no other: two may have answered as one."""
        for module in self._watched:
            if await _answers(module) == (module is self._module):
                return _ANOTHER
        self._told = True
        for _ in range(2 * _TRIES):
            if (await self._send(b"3" + self._settings.encode())).payload == b"3OK":
                return None
        return _UNCONFIRMED

    async def _send(self, step: bytes) -> Command:
        """The reply is the step that the module was waiting for, and OK or an error code."""
        port = self._module.port
        query = Sp1Query(0, b"USET", step, 3)
        command = Command(query, port.line_settings(38400, "7E1"), _REPLY_MS, lingers=True)
        await command.run(port)
        return command
