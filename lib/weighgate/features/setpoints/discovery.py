"""Makes each set-point a sensor in Home Assistant."""

from weighgate.features.mqtt.discovery import announce

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.mqtt.publisher import Message, Publisher
    from weighgate.features.setpoints.bank import Bank
    from weighgate.scales.scale import Scale

KIND = (2, "binary_sensor", "setpoint")


def ids(bank: "Bank") -> "list[int]":
    return [each.id for each in bank.setpoints]


def announcements(
    publisher: "Publisher", bank: "Bank", scale: "Scale | None"
) -> "Iterator[Message]":
    for each in () if scale else bank.setpoints:
        yield setpoint_announcement(publisher, each.id, each.name)


def setpoint_announcement(publisher: "Publisher", setpoint_id: int, name: str) -> "Message":
    """Without a weight it is off, not unavailable, so that an automation acts on that."""
    states = "%s/setpoints/%d" % (publisher.topic, setpoint_id)
    sensor = {
        "state_topic": states,
        "json_attributes_topic": states,
        "value_template": "{{ 'ON' if value_json.on else 'OFF' }}",
        "availability": [{"topic": publisher.topic + "/status"}],
    }
    return announce(publisher, KIND, setpoint_id, name, sensor)
