"""Sending one of a table's actions. Only one marked REPEATABLE is ever sent twice."""

from weighgate.commissioning.parameters.rows import RESCALES, RESTARTS, ZEROES
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import NotSent, Refused
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.claim import Claim
    from weighgate.commissioning.parameters.rows import Action


async def perform(claim: "Claim", action: "Action", raws: "list[int]") -> None:
    link, traits = claim.link, action.traits
    moving = traits & RESTARTS and load("weighgate.commissioning.moves.moving")
    before = claim.risk() if traits & (RESCALES | ZEROES) else None
    try:
        await shallow(moving.restart(claim, action, raws) if moving else link.perform(action, raws))
    except Refusal as error:
        if before and isinstance(error, (NotSent, Refused)):
            claim.spare(before)
        elif traits & RESCALES:
            await claim.rescaled()  # for all we know
        raise
    finally:
        link.forget()
    if traits & RESCALES:
        await claim.rescaled()
