"""One command. It goes to the HTTP API as a request, so the two can never differ in a rule."""

import json

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.mqtt_commands.inbox import MOST_PAYLOAD_BYTES
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.mqtt_commands.desk import Desk

_RECENT_IDS = const(32)
_ID_CHARS = const(40)
_ACTIONS = {
    "scales": ("zero", "tare", "preset-tare", "clear-tare", "record"),
    "fillers": ("start", "stop"),
    "alarms": ("acknowledge",),
}
# The further key of an action. A tare's is refused by its route, which says what to use instead.
_FURTHER_KEY = {"zero": "expected_gross", "tare": "tare", "preset-tare": "tare"}
_OBJECTIONS = {
    "retained": "a retained command never runs: send it without retain",
    "overtaken": "another message followed at once on its topic, so this one may have been"
    " retained: send one command, and wait for its result",
    "repeated": "this command has come before",
    "late": "this command may have been held up on its way: send it again",
    "busy": "another command is under way: wait for its result",
    "too-large": "a command has at most %d bytes" % MOST_PAYLOAD_BYTES,
}
_REQUEST = "POST /api/%s/%s HTTP/1.0\r\nContent-Length: %d\r\n\r\n"


class _Pipe:
    """Reader and writer of one request, in memory."""

    def __init__(self, data: bytes) -> None:
        self.stream, self.content_length = self, len(data)
        self._unread, self.written = data, b""

    async def read(self, count: int) -> bytes:
        data, self._unread = self._unread[:count], self._unread[count:]
        return data

    readexactly = read

    def write(self, data: bytes) -> None:
        self.written += data

    async def drain(self) -> None:
        pass


class Order:
    head = '"action":null,"id":null'  # of its outcome
    has_turn = False

    def __init__(self, desk: "Desk", target: str) -> None:
        self._desk, self._target = desk, target
        self._kind, _, self._number = target.partition("/")

    async def check(self, payload: bytes, objection: "str | None") -> None:
        """It never waits, so commands are judged in the order in which they came."""
        if len(payload) > MOST_PAYLOAD_BYTES:
            raise _refusal("too-large")
        body = self._body = await load("weighgate.serve.http.bodies").read_json(_Pipe(payload))
        action, name = body.pop("action", None), body.pop("id", None)
        self._action = action
        self.head = '"action":%s,"id":%s' % (json.dumps(action), json.dumps(name))
        if objection == "overtaken" and action == "stop":
            objection = None  # the safe side
        if name is not None:
            # Or of a command that is sent twice at once, neither would run.
            objection = self._note_id(name, objection != "overtaken") or objection
        if objection:
            raise _refusal(objection)
        is_number = self._number.encode().isdigit() and self._number[0] != "0"
        if self._kind not in _ACTIONS or not is_number:
            raise Refusal("not-found", "that topic takes no command")
        if action not in _ACTIONS[self._kind]:
            raise Refusal("bad-value", "action: use %s" % ", ".join(_ACTIONS[self._kind]))
        if self._kind != "fillers":  # a start checks its own keys, and none may hinder a stop
            _require_known_keys(action, body)
        if action != "stop":
            if self._target in self._desk.in_use:
                raise _refusal("busy")
            self._desk.in_use.append(self._target)
            self.has_turn = True

    def _note_id(self, name: object, uses_it_up: bool) -> "str | None":
        if type(name) not in (str, int) or len(str(name)) > _ID_CHARS:
            raise Refusal("bad-value", "id: give a text of at most %d characters" % _ID_CHARS)
        recent = self._desk.recent_ids
        if (self._target, name) in recent:
            return "repeated"
        if uses_it_up:
            recent.append((self._target, name))
        if len(recent) > _RECENT_IDS:
            recent.pop(0)
        return None

    async def carry_out(self) -> str:
        """The outcome's other fields."""
        gateway = self._desk.gateway
        if self._kind == "alarms":
            return _acknowledge(gateway, int(self._number))
        body = json.dumps(self._body).encode()
        pipe = _Pipe((_REQUEST % (self._target, self._action, len(body))).encode() + body)
        api = gateway.api()
        await api.serve(api.connection(pipe, pipe, True))  # the broker has judged the sender
        head, _, reply = pipe.written.decode().partition("\r\n\r\n")
        if head.split()[1] != "200":
            return '"ok":false,' + reply[1:-1]
        # No reading: an outcome may be sent late, and its weight would then pass for a present one.
        return '"ok":true' + (',"weighing":' + reply if self._action == "record" else "")


def _refusal(code: str) -> Refusal:
    return Refusal(code, _OBJECTIONS[code])


def _require_known_keys(action: str, body: "dict[str, Any]") -> None:
    """A misspelt `id` would let a repeat run."""
    further = _FURTHER_KEY.get(action)
    for key in body:
        if key != further:
            known = "action, id and " + further if further and action != "tare" else "action and id"
            raise Refusal("bad-value", "%s: give only %s" % (key[:32], known))


def _acknowledge(gateway: "Any", alarm_id: int) -> str:
    """Not by its route, so that the history says which way it came."""
    if "alarms" not in gateway.features:
        raise Refusal("no-such-alarm", "there is no alarm %d" % alarm_id)
    gateway.features["alarms"].acknowledge(alarm_id, "mqtt")
    return '"ok":true'
