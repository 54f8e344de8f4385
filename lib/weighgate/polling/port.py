"""The master of one field port, as a state machine that never waits.

    plan     pick the next turn; sleep until it is due and the line has been quiet for a gap
    send     start the request; sleep until a prompt reply would be complete
    listen   read; sleep for as long as the missing bytes must take, or give up at the deadline

A reply ends at its expected length. The gap after it runs from the moment its last byte was seen,
so decoding and planning happen inside the gap, and cost the wire nothing.

Modules often fall silent together, and their time-outs would add up to the others' whole age
limit. So for one round after a silence, a crowded port gives each little more than it took last.
"""

from weighgate.compat import TICKS_MASK, const, ticks_add, ticks_diff
from weighgate.drivers.base import family
from weighgate.heap import dropped_after_start
from weighgate.polling.module import Module
from weighgate.polling.pump import SEND_LEAD_US
from weighgate.polling.schedule import Schedule
from weighgate.polling.turn import (
    BAD_CHECKSUM,
    CLASH,
    CUT_SHORT,
    GARBLED,
    LINE_BUSY,
    REFUSED,
    SILENT,
)
from weighgate.wire.query import CHUNK, DAMAGED, MAX_FRAME_BYTES, NEED_MORE, REFUSAL, REPLY
from weighgate.wire.receiver import Receiver
from weighgate.wire.settings import LineSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.interfaces import Clock, Line
    from weighgate.polling.freshness import Freshness
    from weighgate.polling.pump import Pump
    from weighgate.polling.turn import Turn
    from weighgate.shapes import ModuleConfig

_IDLE_US = const(50_000)
_LINGER_US = const(30_000)
_HURRIED_US = const(10_000)
_STRAY_BYTES = const(4)  # more than this are no glitch
_BUSY_AFTER_TRIES = const(50)  # gaps waited in vain before a turn is given up


class FieldPort:
    crowd = 0  # its modules, if their time-outs together are a danger: see `set_limits`
    _hurried_turns = 0

    @dropped_after_start
    def __init__(
        self,
        name: str,
        line: "Line",
        echo: bool,
        clock: "Clock",
        pump: "Pump",
        freshness: "Freshness",
    ) -> None:
        self.name = name
        self.line = line
        self.echo = echo  # as configured
        self.echo_seen: bool | None = None  # as the last read showed it
        self.clock = clock
        self.pump = pump
        self.freshness = freshness
        self.modules: list[Module] = []
        self.schedule = Schedule()
        self.progressed = False  # for the heartbeat, which clears it
        self._ticks_us = clock.ticks_us
        self._receiver = Receiver()
        self._known_settings: list[LineSettings] = []
        self._settings: LineSettings | None = None
        self._planned: Turn | None = None
        self._active: Turn | None = None
        self._answered: Turn | None = None  # the last turn, if its reply was accepted
        self._first_reply: bytearray | None = None  # held back while the turn lingers
        self._on_debt = False
        self._blocked = 0
        self._gap_us = self._sent_ms = 0
        self._heard_us = self._send_us = self._sent_us = self._deadline_us = clock.ticks_us()

    @dropped_after_start
    def add(self, config: "ModuleConfig") -> Module:
        module = getattr(family(config["model"]), "module", Module)(config, self)
        self.modules.append(module)
        self.schedule.add(module)
        return module

    def line_settings(self, baud: int, format: str) -> LineSettings:
        """Modules with equal settings share one object, so a switch is found by identity."""
        for settings in self._known_settings:
            if settings.baud == baud and settings.format == format:
                return settings
        self._known_settings.append(LineSettings(baud, format))
        return self._known_settings[-1]

    def replan(self) -> None:
        """Call this, holding the pump, after any change to the schedule."""
        if self._active is None:
            self._planned = None
            self.pump.wake(self)

    def restart(self) -> None:
        turn = self._active
        if turn is None and self._planned is not None:
            turn = self._planned  # else a turn that cannot be sent would be picked for ever
            self.schedule.take(turn)
        self._planned = self._active = self._answered = self._settings = None
        if turn is not None:
            turn.failed(SILENT, 0, self._ticks_us())
            self._requeue(turn)

    def step(self) -> int:
        turn = self._active
        if turn is not None:
            now_us = self._ticks_us()  # before reading: bytes that are here are never too late
            verdict = self._listen(turn, self._read())
            if verdict == NEED_MORE and ticks_diff(now_us, self._deadline_us) < 0:
                return self._next_look_us(turn, now_us)
            if self.pump.plc_waits():
                self.pump.give_way()
            self._finish(turn, verdict)
            if self.pump.plc_waits():
                self.pump.give_way()
        elif self.line.any():
            self._overhear()
        elif self._planned is not None:
            return self._send(self._planned)
        return self._plan()

    def _plan(self) -> int:
        self.progressed = True
        now_us = self._ticks_us()
        turn = self._planned = self.schedule.pick(now_us)
        if self.freshness.postponed and (turn is None or ticks_diff(turn.due_us, now_us) > 0):
            self.freshness.catch_up()
        if turn is None or ticks_diff(turn.due_us, now_us) > _IDLE_US:
            self._planned = None
            return ticks_add(now_us, _IDLE_US)
        wait_us = max(self._gap_us, turn.gap_us) - (now_us - self._heard_us & TICKS_MASK)
        self._send_us = ticks_add(now_us, max(wait_us, ticks_diff(turn.due_us, now_us), 0))
        return ticks_add(self._send_us, -SEND_LEAD_US)

    def _send(self, turn: "Turn") -> int:
        if turn.settings is not self._settings:
            self._switch(turn.settings)
        count = len(turn.query.frame)  # before the wait: whatever follows it, the wire loses
        began_us = self._ticks_us()
        if 0 < ticks_diff(self._send_us, began_us) <= SEND_LEAD_US:
            began_us = self._send_us
            self.clock.sleep_us(ticks_diff(began_us, self._ticks_us()))
            if self.line.any():
                return began_us
        self.line.write(turn.query.frame, count)
        self._sent_us = self._ticks_us()
        if self.pump.plc_waits():
            self.pump.give_way()
        began_us = ticks_add(began_us, self._begin(turn))
        if self.freshness.postponed:
            self.freshness.catch_up()
        return began_us

    def _switch(self, settings: LineSettings) -> None:
        self.line.configure(settings)
        self._settings = settings
        self._read()  # a switch can leave stale bytes behind

    def _begin(self, turn: "Turn") -> int:
        """Returns how long the request and a prompt reply take."""
        query = turn.query
        self._sent_ms = self.clock.ticks_ms()
        self._active = turn
        self._planned = self._answered = self._first_reply = None
        self._blocked = 0
        self._gap_us = turn.gap_us
        self._on_debt = self.schedule.take(turn)
        self._receiver.expect(query, self.echo or self.echo_seen is True)
        wire_us = (len(query.frame) + query.reply_bytes) * turn.settings.char_us
        self._deadline_us = ticks_add(
            self._sent_us, wire_us + turn.timeout_us + self.line.latency_us
        )
        if self._hurried_turns and not self._on_debt:
            self._hurried_turns -= 1
            spare_us = _HURRIED_US + self.line.latency_us // 5  # a USB adapter delivers unevenly
            self._deadline_us = ticks_add(self._sent_us, turn.took_us + spare_us)
        return wire_us + turn.settings.t35_us if query.silent_first else wire_us

    def _read(self) -> int:
        count = self.line.any()
        if not count:
            return 0
        self._heard_us = self._ticks_us()  # after `any`, so never before the last byte counted
        return self.line.readinto(CHUNK, min(count, MAX_FRAME_BYTES))

    def _listen(self, turn: "Turn", count: int) -> int:
        verdict = self._receiver.feed(CHUNK, count) if count else NEED_MORE
        if self._receiver.skipped > _STRAY_BYTES and isinstance(turn, Module):
            turn.lingers = True  # those bytes may have been a second module's reply
        if turn.lingers and verdict != NEED_MORE:
            verdict = self._linger(turn, verdict)
        return verdict

    def _next_look_us(self, turn: "Turn", now_us: int) -> int:
        receiver = self._receiver
        missing = max(receiver.query.reply_bytes - (receiver.end - receiver.at), 1)
        wait_us = min(ticks_diff(self._deadline_us, now_us), missing * turn.settings.char_us)
        return ticks_add(now_us, min(wait_us, _IDLE_US))

    def _linger(self, turn: "Turn", verdict: int) -> int:
        receiver = self._receiver
        if self._first_reply is not None or verdict != REPLY:
            return verdict
        if turn.is_poll and 2 * receiver.skipped > receiver.query.reply_bytes:
            return DAMAGED  # noise may have hit the module's own reply, and this be a second one's
        self._first_reply = receiver.buffer[receiver.at : receiver.end]
        reply_us = receiver.query.reply_bytes * turn.settings.char_us
        self._deadline_us = ticks_add(self._heard_us, _LINGER_US + reply_us)
        return receiver.look_further()

    def _finish(self, turn: "Turn", verdict: int) -> None:
        receiver = self._receiver
        if not receiver.query.mirrored and (
            receiver.echoed or verdict == REPLY and not receiver.skipped
        ):
            self.echo_seen = receiver.echoed
        if turn.query is not receiver.query:
            turn.spoke(self._sent_us)
        elif verdict == REPLY and self._first_reply is None:
            turn.answered(receiver.buffer, receiver.at, self._sent_us, self._sent_ms)
            self._answered = turn
            if receiver.end - receiver.at > receiver.query.reply_bytes:
                self._check_for_second_reply(receiver.look_further())
            else:
                receiver.at = receiver.end
        else:
            self._finish_unusual(turn, verdict)
        self._active = None
        now_us = self._ticks_us()
        turn.took_us = ticks_diff(now_us, self._sent_us)
        self.schedule.charge(turn.took_us, self._on_debt, now_us)
        self._requeue(turn)

    def _finish_unusual(self, turn: "Turn", verdict: int) -> None:
        receiver = self._receiver
        if self._first_reply is not None:
            if verdict == NEED_MORE:
                turn.answered(self._first_reply, 0, self._sent_us, self._sent_ms)
            else:
                turn.failed(CLASH, 0, self._sent_us)
        elif verdict == REFUSAL:
            code = receiver.query.refusal_code(receiver.buffer, receiver.at)
            turn.failed(REFUSED, code, self._sent_us)
        elif verdict == DAMAGED:
            turn.failed(BAD_CHECKSUM, 0, self._sent_us)
        elif receiver.at < receiver.end:
            turn.failed(CUT_SHORT, 0, self._sent_us)
        else:
            turn.failed(GARBLED if receiver.skipped else SILENT, 0, self._sent_us)
            if not (self._on_debt or self._hurried_turns):
                self._hurried_turns = self.crowd
            self._on_debt = True

    def _requeue(self, turn: "Turn") -> None:
        if isinstance(turn, Module):
            self.schedule.add(turn)

    def _check_for_second_reply(self, verdict: int) -> None:
        if verdict == REPLY and self._answered is not None:
            self._answered.answered_twice()
        if verdict != NEED_MORE:
            self._answered = None

    def _overhear(self) -> None:
        """Bytes between turns: the gap starts again."""
        count = self._read()
        if self._answered is not None:
            self._check_for_second_reply(self._receiver.feed(CHUNK, count))
        turn = self._planned
        if turn is not None:
            self._blocked += 1
            if self._blocked >= _BUSY_AFTER_TRIES:
                self._blocked, self._planned = 0, None
                self.schedule.take(turn)
                turn.failed(LINE_BUSY, 0, self._ticks_us())
                self._requeue(turn)
