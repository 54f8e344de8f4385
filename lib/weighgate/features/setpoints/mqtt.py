"""The set-points' states for the broker: at each change, and with the readings at the interval."""

from weighgate.features.setpoints.describing import setpoint_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.mqtt.publisher import Message
    from weighgate.features.setpoints.bank import Bank


class Topics:
    def __init__(self, bank: "Bank") -> None:
        self._bank = bank
        self._sent = bytearray(len(bank.setpoints))

    def messages(self, topic: str, all_due: bool) -> "Iterator[Message]":
        bank = self._bank
        for index in range(len(self._sent)):
            setpoint = bank.setpoints[index]
            # A first look, without holding the pump: a torn one costs only a round's delay.
            seen = _code(setpoint.on, setpoint.valid, setpoint.relay and bank.relays.problem)
            if all_due or seen != self._sent[index]:
                state = bank.state_of(setpoint)
                self._sent[index] = _code(*state)
                yield "%s/setpoints/%d" % (topic, setpoint.id), setpoint_json(setpoint, state), 0


def _code(on: bool, valid: bool, problem: "str | None") -> int:
    return on + 2 * valid + (4 if problem else 0)
