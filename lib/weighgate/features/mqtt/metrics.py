"""How the broker is doing."""

from weighgate.features.metrics.text import single

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.mqtt.link import Link
    from weighgate.site import Site


def lines(site: "Site", link: "Link") -> "Iterator[str]":
    status = link.status()["mqtt"]
    yield single("mqtt_connected", "1 while the broker answers.", int(status["connected"]))
    yield single("mqtt_unsent_weighings", "Not yet acknowledged.", status["unsent"])
