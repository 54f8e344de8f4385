"""Makes each rate of flow a sensor in Home Assistant."""

from weighgate.features.mqtt.discovery import announce, scale_sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.flow.meter import Meter
    from weighgate.features.mqtt.publisher import Message, Publisher
    from weighgate.scales.scale import Scale

KIND = (1, "sensor", "flow")
ids = list


def announcements(
    publisher: "Publisher", meters: "dict[int, Meter]", scale: "Scale | None"
) -> "Iterator[Message]":
    if scale and scale.id in meters:
        meter = meters[scale.id]
        sensor = scale_sensor(publisher, scale, "flow", meter.decimals(), "flow is number")
        sensor["unit_of_measurement"] = meter.unit()
        yield announce(publisher, KIND, scale.id, scale.name + " flow", sensor)
