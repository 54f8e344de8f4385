"""Judges the token of a request, and makes guessing slow."""

import asyncio

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Guesses(Protocol):
        """Kept by the caller, since this code is unloaded between requests."""

        penalty_ms: int
        token_turn: asyncio.Lock | None


_FIRST_PENALTY_MS = const(100)
_LONGEST_PENALTY_MS = const(1000)


async def check(guesses: "Guesses", token: "str | None", authorization: "str | None") -> None:
    if not token:
        raise Refusal("no-token", "nothing can be changed until http.token is set", 403)
    scheme, _, offered = (authorization or "").partition(" ")
    if scheme.lower() != "bearer" or not offered:
        raise Refusal("token-needed", "send the header Authorization: Bearer TOKEN", 401)
    # Right or wrong, a token waits for the penalty of the guess before it, so that guessing
    # in parallel, or hanging up early, gains nothing.
    guesses.token_turn = guesses.token_turn or asyncio.Lock()
    async with guesses.token_turn:
        if _same_secret(offered.strip(), token):
            return
        guesses.penalty_ms = min(guesses.penalty_ms + _FIRST_PENALTY_MS, _LONGEST_PENALTY_MS)
        await sleep_ms(guesses.penalty_ms)
    raise Refusal("wrong-token", "that is not this gateway's token", 401)


def _same_secret(offered: str, token: str) -> bool:
    """Takes as long wherever the first difference is."""
    difference = len(offered) ^ len(token)
    for one, other in zip(offered, token):
        difference |= ord(one) ^ ord(other)
    return not difference
