"""Gives each silo four sensors in Home Assistant, of classes that it keeps statistics of."""

from weighgate.features.mqtt.discovery import announce

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.mqtt.publisher import Message, Publisher
    from weighgate.features.stock.bank import Bank
    from weighgate.scales.scale import Scale

KIND = (5, "sensor", "stock")
_STEP = 200  # a sensor's number is its scale's id, plus this for each sensor before it
# Not "total_increasing": that would take the small step back after a power cut for a new meter.
_SENSORS = (
    ("level", "stock", "measurement"),
    ("used", "used", "total"),
    ("delivered", "delivered", "total"),
    ("days_left", "days left", "measurement"),
)


def ids(bank: "Bank") -> "list[int]":
    return [scale_id + _STEP * at for scale_id in bank.silos for at in range(len(_SENSORS))]


def announcements(
    publisher: "Publisher", bank: "Bank", scale: "Scale | None"
) -> "Iterator[Message]":
    if not (scale and scale.id in bank.silos):
        return
    figures = "%s/stock/%d" % (publisher.topic, scale.id)
    for at, (key, words, state_class) in enumerate(_SENSORS):
        is_known = "days_left is number" if key == "days_left" else "up_to_date"
        is_online = "{{ 'online' if value_json.%s else 'offline' }}" % is_known
        sensor = {
            "state_topic": figures,
            "value_template": "{{ value_json.%s }}" % key,
            "state_class": state_class,
            "availability_mode": "all",
            "availability": [
                {"topic": publisher.topic + "/status"},
                {"topic": figures, "value_template": is_online},
            ],
        }
        unit = "d" if key == "days_left" else scale.unit()
        if unit:
            sensor["unit_of_measurement"] = unit
        if unit in ("kg", "g", "lb", "d"):
            sensor["device_class"] = "duration" if unit == "d" else "weight"
        yield announce(publisher, KIND, scale.id + _STEP * at, scale.name + " " + words, sensor)
