"""Proof that a request comes from whoever has the update key, and is not a recording.

A signature is the HMAC-SHA256 of a purpose, this board's id, a challenge and a subject's hash. The
board makes each challenge, and forgets it at the first signature that is offered for it.
"""

import hashlib
import os
from binascii import hexlify

from weighgate.compat import const
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.ota.shapes import Needs

_BLOCK_BYTES = const(64)
_CHALLENGE_S = const(60)
_SHORTEST_KEY = const(32)
_JOB = "update-challenge"


def hmac_sha256(key: bytes, message: bytes) -> bytes:
    """RFC 2104. The stock images have no `hmac`."""
    if len(key) > _BLOCK_BYTES:
        key = hashlib.sha256(key).digest()
    key += bytes(_BLOCK_BYTES - len(key))
    for pad in (0x36, 0x5C):
        message = hashlib.sha256(bytes(byte ^ pad for byte in key) + message).digest()
    return message


def read_key(gateway: "Needs") -> bytes:
    if not hasattr(gateway.platform, "install"):
        raise Refusal("updates-off", "only a board is updated over the network", 403)
    try:
        stored = gateway.store.read_json("update-key.json")
        if stored["version"] == 1 and len(stored["key"]) >= _SHORTEST_KEY:
            return stored["key"].encode()
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    raise Refusal("updates-off", "this board has no update key; one is made over USB", 403)


def new_challenge(gateway: "Needs") -> str:
    read_key(gateway)
    # The clock is there in case a chip's random numbers repeat from one start to the next.
    seed = os.urandom(32) + str(gateway.clock.ticks_us()).encode()
    challenge = hexlify(hashlib.sha256(seed).digest()[:16]).decode()
    gateway.jobs[_JOB] = challenge, gateway.uptime_s() + _CHALLENGE_S
    return challenge


def sign(gateway: "Needs", purpose: str, challenge: str, subject: bytes) -> str:
    digest = hexlify(hashlib.sha256(subject).digest()).decode()
    words = ("weighgate-update-1", purpose, gateway.platform.unique_id(), challenge, digest)
    return hexlify(hmac_sha256(read_key(gateway), ":".join(words).encode())).decode()


def verify(gateway: "Needs", purpose: str, subject: bytes, signature: str) -> str:
    """Returns the challenge. It allows one guess, so the time of the comparison tells nothing."""
    read_key(gateway)
    challenge, ends_s = gateway.jobs.pop(_JOB, ("", -1))
    if gateway.uptime_s() > ends_s:
        raise Refusal("no-challenge", "the challenge is used up or too old; begin again", 403)
    if signature != sign(gateway, purpose, challenge, subject):
        raise Refusal("wrong-key", "that is not signed with this board's update key", 403)
    return challenge
