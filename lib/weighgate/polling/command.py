"""Commands: single requests that asyncio code puts on a field port while polling goes on.

A command goes ahead of polls, and expires rather than run late. Only one marked repeatable is
ever sent again.
"""

from weighgate.compat import const, sleep_ms, ticks_add, ticks_diff
from weighgate.errors import Refusal
from weighgate.polling.schedule import LIVE, LOST, RESUMING
from weighgate.polling.turn import FAILURE_WORDS, LINE_BUSY, REFUSED, Turn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.polling.module import Module
    from weighgate.polling.port import FieldPort
    from weighgate.shapes import ModuleConfig
    from weighgate.wire.query import Query
    from weighgate.wire.settings import LineSettings

_LOOK_MS = const(10)  # each look resumes the whole chain of callers, and the wire waits for stack
_TRIES = const(3)
_LAST_START_MS = const(50)  # a port plans this far ahead


class NotSent(Refusal):
    """The command never reached the wire."""


class NoReply(Refusal):
    """It was sent, and may or may not have been carried out."""


class Refused(Refusal):
    module_code = 0


class Command(Turn):
    """One request at any line settings. Afterwards either `payload` or `failure` is set."""

    module: "Module | None" = None

    def __init__(
        self, query: "Query", settings: "LineSettings", timeout_ms: int, lingers: bool = False
    ) -> None:
        self.query = query
        self.settings = settings
        self.gap_us = max(settings.t35_us, settings.chars_us(4))
        self.timeout_us = 1000 * timeout_ms
        self.lingers = lingers
        self.started = False
        self.payload: bytes | None = None
        self.failure: int | None = None
        self.refusal_code = 0

    def ready(self, now_us: int) -> bool:
        self.due_us = now_us
        return ticks_diff(self._expires_us, now_us) > 1000 * _LAST_START_MS

    def goes_before(self, other: "Turn | None", probed_last: bool) -> bool:
        """Without a module, it yields to any module's checks, and to every other probe."""
        if self.module or other is None or ticks_diff(other.due_us, self.due_us) > 0:
            return True
        return other.standing == LIVE or other.standing == LOST and probed_last

    def answered(self, buffer: bytearray, at: int, sent_us: int, sent_ms: int) -> None:
        self.payload = self.query.payload(buffer, at)

    def failed(self, failure: int, refusal_code: int, sent_us: int) -> None:
        self.refusal_code = refusal_code
        self.failure = failure

    async def run(self, port: "FieldPort", within_ms: int = 2000) -> None:
        """Return when it is over. If it could not start in time, `started` stays False."""
        with port.pump:
            self._expires_us = ticks_add(port.clock.ticks_us(), 1000 * within_ms)
            port.schedule.commands.append(self)
            port.replan()
        try:
            while self.payload is None and self.failure is None:
                if ticks_diff(port.clock.ticks_us(), self._expires_us) >= 0 and self._withdraw(
                    port
                ):
                    return
                await sleep_ms(_LOOK_MS)
        finally:
            self._withdraw(port)

    def _withdraw(self, port: "FieldPort") -> bool:
        with port.pump:
            if self in port.schedule.commands:
                port.schedule.commands.remove(self)
                port.replan()
            return not self.started


class ModuleCommand(Command):
    """Keeps to the module's rate limit, and lets a poll in between any two commands."""

    module: "Module"

    def ready(self, now_us: int) -> bool:
        in_time = super().ready(now_us)
        self.due_us = self.module.free_us
        return in_time and self.module.takes_commands

    def answered(self, buffer: bytearray, at: int, sent_us: int, sent_ms: int) -> None:
        super().answered(buffer, at, sent_us, sent_ms)
        self.hand_back(sent_us)

    def failed(self, failure: int, refusal_code: int, sent_us: int) -> None:
        super().failed(failure, refusal_code, sent_us)
        self.module.count_failure(failure, refusal_code)
        self.hand_back(sent_us)

    def hand_back(self, sent_us: int) -> None:
        module = self.module
        module.port.schedule.remove(module)
        module.spoke(sent_us)
        # The command may have changed decimals or word order.
        module.start_checks(after_failure=self.failure is not None)
        module.standing = RESUMING
        module.port.schedule.add(module)


class ModuleRead(ModuleCommand):
    """Once answered, it has changed nothing and left no reply on its way: no checks follow."""

    def hand_back(self, sent_us: int) -> None:
        if self.failure is not None:
            return super().hand_back(sent_us)
        module = self.module
        module.port.schedule.remove(module)
        module.spoke(sent_us)
        module.takes_commands = False
        module.standing = RESUMING
        module.port.schedule.add(module)


async def ask(
    module: "Module",
    query: "Query",
    repeatable: bool = False,
    timeout_ms: int = 300,
    within_ms: int = 2000,
    kind: "type[ModuleCommand]" = ModuleCommand,
) -> bytes:
    """The payload of the module's reply; else NotSent, NoReply or Refused."""
    if module.config.get("stream"):
        raise NotSent("streaming", "%s sends continuously and takes no command" % module.name)
    tries = _TRIES if repeatable else 1
    timeout_ms = max(timeout_ms, module.timeout_us // 1000)
    for attempt in range(tries):
        command = kind(query, module.settings, timeout_ms)
        command.module = module
        if not module.takes_commands:
            poll_now(module)
        await command.run(module.port, within_ms)
        if command.payload is not None:
            return command.payload
        if not command.started or command.failure == LINE_BUSY:
            if attempt:
                break
            why = module.last_error if module.failures else "its port is busy"
            raise NotSent("offline", "nothing was sent to %s: %s" % (module.name, why), 503)
        if command.failure == REFUSED and (
            command.refusal_code != module.driver.line_error_code or attempt == tries - 1
        ):
            error = Refused("refused", module.driver.refusal_words(command.refusal_code))
            error.module_code = command.refusal_code
            raise error
    why = FAILURE_WORDS[command.failure or 0]
    raise NoReply("unknown-outcome", "%s: %s, so the outcome is unknown" % (module.name, why), 504)


def poll_now(module: "Module") -> None:
    """Cut short the module's wait for its next poll or probe."""
    port = module.port
    with port.pump:
        if port.schedule.remove(module):
            now_us = port.clock.ticks_us()
            if not 0 < ticks_diff(module.free_us, now_us) <= 1000 * module.driver.spacing_ms:
                module.free_us = now_us
            if ticks_diff(module.due_us, module.free_us) > 0:  # an overdue one keeps its place
                module.due_us = module.free_us
            port.schedule.add(module)
            port.replan()


def reconfigure(module: "Module", config: "ModuleConfig") -> None:
    """Poll the module with another address, protocol or line settings."""
    from weighgate.polling.limits import set_limits  # Not loaded by a mere tare.

    with module.port.pump:
        module.configure(config)
        set_limits(module.port.modules)
        poll_now(module)


def pause(port: "FieldPort", paused: bool) -> None:
    """While a port is paused only commands go out, and its scales go offline."""
    with port.pump:
        port.schedule.paused = paused
        if not paused:
            for module in port.modules:
                poll_now(module)
        port.replan()
