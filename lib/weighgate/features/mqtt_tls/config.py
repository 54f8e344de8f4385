"""`mqtt.tls`."""

from weighgate.features.mqtt_tls.pem import blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.section import Section


def read(mqtt: "Section") -> None:
    tls = mqtt.section("tls", ("ca", "name", "client_certificate"))
    if not tls:
        return
    tls.text("name")
    tls.flag("client_certificate")
    lines, labels = tls.written.get("ca"), []
    if not (isinstance(lines, list) and all(isinstance(line, str) for line in lines)):
        tls.refuse("ca", "list all the lines of the PEM certificate of the broker's authority")
        return
    try:
        labels = [label for label, _ in blocks(tls.keep("ca", lines))]
    except ValueError:
        pass
    if any("KEY" in label for label in labels):
        tls.note("ca holds a private key, which anyone could read here: give only certificates")
    elif set(labels) != {"CERTIFICATE"}:
        tls.note("the certificate is incomplete or damaged: give all of it, from BEGIN to END")
