"""A gateway's HTTP API from a PC, over the network or the USB cable."""

import argparse
import http.client
import json
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from typing import Any
from urllib.parse import quote, urlsplit

from weighgate_tools.errors import UserError

TIMEOUT_S = 60  # zero, tare and calibration steps answer only when their outcome is known
_LONGEST_READING_BYTES = 200_000  # of the status, or of 128 scales

# (method, path, body, timeout_s) -> (status, body)
Exchange = Callable[[str, str, bytes | None, float], tuple[int, bytes]]


class Unreachable(UserError):
    """No answer came, so a change may or may not have been made."""


class Refused(UserError):
    """The gateway answered with an error. `reply` is its whole JSON, where it sent any."""

    def __init__(self, status: int, body: bytes) -> None:
        self.status = status
        try:
            self.reply = json.loads(body)
            self.code, message = self.reply["error"]["code"], self.reply["error"]["message"]
        except (ValueError, KeyError, TypeError):
            self.reply, self.code, message = None, None, f"the answer was HTTP status {status}"
        if self.code == "token-needed":
            message = "this needs the gateway's token"
        if status == http.client.UNAUTHORIZED:
            message += " (give --token, or set WEIGHGATE_TOKEN)"
        super().__init__(message)


class Client:
    def __init__(self, exchange: Exchange, timeout_s: float = TIMEOUT_S) -> None:
        self._exchange = exchange
        self.timeout_s = timeout_s

    def request(self, method: str, path: str, body: Any = None) -> Any:
        """Send `body` as JSON (bytes go as they are), and return the parsed reply."""
        reply = self.request_bytes(method, path, body)
        try:
            return json.loads(reply, parse_float=Decimal) if reply else None
        except ValueError as error:
            raise Unreachable(f"the answer to {path} is cut short, or is not JSON") from error

    def request_bytes(self, method: str, path: str, body: Any = None) -> bytes:
        if body is not None and not isinstance(body, bytes):
            body = _exact_json(body).encode()
        status, reply = self._exchange(method, quote(path, "/?&=%+,:"), body, self.timeout_s)
        if status >= http.client.MULTIPLE_CHOICES:
            raise Refused(status, reply)
        return reply


def add_connection_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("connection")
    either = group.add_mutually_exclusive_group()
    either.add_argument("--url", help="the gateway's address (default: $WEIGHGATE_URL)")
    either.add_argument(
        "--usb", nargs="?", const="", metavar="DEVICE", help="use the USB cable; needs no token"
    )
    group.add_argument("--token", help="needed for changes (default: $WEIGHGATE_TOKEN)")


@contextmanager
def connect(arguments: argparse.Namespace) -> Iterator[Client]:
    if arguments.usb is not None:
        from weighgate_tools.usb_link import UsbLink

        with closing(UsbLink(arguments.usb)) as link:
            yield Client(link.exchange)
        return
    url = arguments.url or os.environ.get("WEIGHGATE_URL")
    if not url:
        raise UserError("name the gateway with --url ADDRESS or --usb, or set WEIGHGATE_URL")
    yield Client(_Network(url, arguments.token or os.environ.get("WEIGHGATE_TOKEN")).exchange)


def of_unknown_host(url: str, connect_s: float, timeout_s: float) -> Client:
    """It may not be there, or be something else, such as a camera whose answer never ends."""
    network = _Network(url, None)
    network.connect_s, network.most_bytes = connect_s, _LONGEST_READING_BYTES
    return Client(network.exchange, timeout_s)


class _Network:
    connect_s: float | None = None
    most_bytes: int | None = None

    def __init__(self, url: str, token: str | None) -> None:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            self._host, self._port = parts.hostname or "", parts.port
        except ValueError as error:
            raise UserError(f"{url!r} is not an address: {error}") from error
        if parts.scheme != "http" or not self._host:
            raise UserError(f"{url!r} is not an address such as http://192.168.1.50")
        if token and not token.isprintable():
            raise UserError("the token holds a line break or another control character")
        self._url = url
        self._headers = {"Authorization": f"Bearer {token}".encode()} if token else {}

    def exchange(
        self, method: str, path: str, body: bytes | None, timeout_s: float
    ) -> tuple[int, bytes]:
        headers = self._headers | ({"Content-Type": b"application/json"} if body else {})
        connect_s = self.connect_s or timeout_s
        try:
            with closing(http.client.HTTPConnection(self._host, self._port, connect_s)) as link:
                link.connect()
                link.sock.settimeout(timeout_s)
                link.request(method, path, body, headers)
                response = link.getresponse()
                return response.status, response.read(self.most_bytes)
        except (OSError, http.client.HTTPException) as error:
            raise Unreachable(f"no answer from {self._url}: {_cause(error)}") from error


def _cause(error: Exception) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "nothing listens there; is the gateway running, and is that its port?"
    if isinstance(error, socket.gaierror):
        return "that name is not known on this network; try the gateway's IP address"
    if isinstance(error, TimeoutError):
        return "it timed out; check the gateway's power and the network"
    if isinstance(error, ConnectionError | http.client.IncompleteRead):
        return "the connection broke off; the gateway may be restarting"
    if isinstance(error, OSError):
        return f"{(error.strerror or str(error)).lower()}; check the address and the network"
    return "what answers there does not speak HTTP; is that the Modbus port?"


def _exact_json(value: Any) -> str:
    """Like json.dumps, but a Decimal is a number with exactly its digits."""
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, dict):
        pairs = (f"{_exact_json(str(key))}:{_exact_json(item)}" for key, item in value.items())
        return "{" + ",".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_exact_json, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
