"""Whom we believe, who we are, and why a broker was not believed."""

from weighgate.compat import MICROPYTHON
from weighgate.features.mqtt_tls.pem import blocks
from weighgate.net.outbound import Failure
from weighgate.ondemand import load
from weighgate.wall_clock import iso_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CLIENT_FILE = "mqtt-client.pem"
_NO_DATE = "the date is not known yet, so no certificate can be checked: set a time server"
_BAD_CLIENT = "%s must hold a certificate and its key, with no passphrase"
_UNKNOWN = "TLS failed (%s); is this its TLS port, and does it want a client certificate?"
# By a word of Mbed TLS's message, or of OpenSSL's.
_CAUSES = (
    (("expired",), "the broker's certificate has expired, or the gateway's date is wrong"),
    (
        ("future", "yet"),
        "the broker's certificate is not valid yet, or the gateway's date is wrong",
    ),
    (("(CN)", "mismatch"), "the broker's certificate is for another name"),
    (("trusted", "issuer", "self"), "the broker's certificate is not from the authority in ca"),
)


def set_chip_date(wall_clock: "Any") -> None:
    """Mbed TLS asks the chip's own clock, which nothing else of ours sets."""
    text = iso_time(wall_clock.unix_s(wall_clock.uptime_s()))
    if not text:
        raise Failure(_NO_DATE)
    month, day, hour, minute, second = [int(text[at : at + 2]) for at in (5, 8, 11, 14, 17)]
    load("machine").RTC().datetime((int(text[:4]), month, day, 0, hour, minute, second, 0))


def make_context(settings: "Any", client_path: str) -> "Any":
    library = load("tls" if MICROPYTHON else "ssl")
    context = library.SSLContext(library.PROTOCOL_TLS_CLIENT)
    context.verify_mode = library.CERT_REQUIRED
    try:
        for _, authority in blocks(settings["ca"]):
            if MICROPYTHON:
                context.load_verify_locations(authority)
            else:
                context.load_verify_locations(cadata=authority)
    except (OSError, ValueError):
        raise Failure("a certificate in ca cannot be read")
    if settings.get("client_certificate"):
        _add_client(context, client_path)
    return context


def _add_client(context: "Any", path: str) -> None:
    try:
        with open(path) as file:
            found = blocks(file.read().split("\n"))
        certificates = [data for label, data in found if label == "CERTIFICATE"]
        keys = [data for label, data in found if label.endswith("KEY")]
        if MICROPYTHON:
            context.load_cert_chain(certificates[0], keys[0])
        else:
            context.load_cert_chain(path, None, "")  # or it would ask for a passphrase
    except (OSError, ValueError, IndexError):
        raise Failure(_BAD_CLIENT % path)


def explain(error: Exception) -> Failure:
    text = str(error)
    if "certificate" in text and "alert" not in text:
        for words, cause in _CAUSES:
            if any(word in text for word in words):
                return Failure(cause)
    return Failure(_UNKNOWN % " ".join(text.split()))
