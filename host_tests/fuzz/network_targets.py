"""Fuzz targets for what other hosts answer. Each yields a word for the outcome of every case."""

from mutation import mutate

from weighgate.features.sntp import client as sntp
from weighgate.net.outbound import Failure

_ERA_S = 1 << 32
_1970_IN_NTP_S = 0x83AA7E80


def sntp_reply(dice, folder):
    """Only a whole answer to our own request, from a server that knows the time, sets it."""
    while True:
        nonce = dice.noise(8)
        sent_at = dice.noise(8) if dice.below(20) else bytes(8)
        reply = mutate(b"\x24\x02" + dice.noise(22) + nonce + dice.noise(8) + sent_at, dice)
        if not sntp.answers(reply, nonce):
            assert reply[:1] != b"\x24" or reply.find(nonce, 24) != 24, reply
            yield "ignored"
            continue
        assert reply.find(nonce, 24) == 24 and reply[0] % 8 == 4, reply
        alarm, stratum = reply[0] >= 0xC0, reply[1]
        sound = len(reply) >= 48 and not alarm and 1 <= stratum <= 15 and reply[40:48] != bytes(8)
        try:
            unix_s = sntp.time_in(reply)
        except Failure:
            assert not sound, reply
            yield "refused"
            continue
        assert sound and 0 <= unix_s < _ERA_S, reply
        assert (unix_s + _1970_IN_NTP_S) % _ERA_S == int.from_bytes(reply[40:44], "big"), reply
        yield "time"
