"""Makes each alarm a sensor of a problem in Home Assistant."""

from weighgate.features.mqtt.discovery import announce

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.alarms.bank import Bank
    from weighgate.features.mqtt.publisher import Message, Publisher
    from weighgate.scales.scale import Scale

KIND = (20, "binary_sensor", "alarm")


def ids(bank: "Bank") -> "list[int]":
    return [each.id for each in bank.alarms]


def announcements(
    publisher: "Publisher", bank: "Bank", scale: "Scale | None"
) -> "Iterator[Message]":
    """Without a weight it is on, not unavailable, so that an automation acts on that."""
    for alarm in () if scale else bank.alarms:
        states = "%s/alarms/%d" % (publisher.topic, alarm.id)
        sensor = {
            "state_topic": states,
            "json_attributes_topic": states,
            "device_class": "problem",
            "value_template": "{{ 'ON' if value_json.active else 'OFF' }}",
            "availability": [{"topic": publisher.topic + "/status"}],
        }
        yield announce(publisher, KIND, alarm.id, alarm.name, sensor)
