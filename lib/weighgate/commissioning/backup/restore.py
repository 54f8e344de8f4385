"""Putting a backup into a module. The whole of it is checked before anything is sent.

Calibration belongs to one module on one load cell, so it is restored only when asked for, and so
are the decimals and the unit that give its counts their meaning. Any part of those without all the
rest leaves the scale in doubt. Line settings are never restored: the module answers at the right
ones already.
"""

from weighgate.commissioning.backup.saving import FORMAT, VERSION, is_whole
from weighgate.commissioning.claim import OTHER_FORM, Claim, require_confirmation
from weighgate.commissioning.parameters.rows import (
    CALIBRATES,
    RESCALES,
    SAVED,
    WEIGHTLESS,
    WRITABLE,
)
from weighgate.commissioning.parts import Part
from weighgate.compat import const
from weighgate.drivers.state import STABLE
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Action
    from weighgate.needs import Maintaining

_FORM = ("decimals", "unit", "unit_code")
_SAMPLE_MS = const(1500)


def _bad_backup(problem: str) -> Refusal:
    return Refusal("bad-backup", problem, 422)


def _channels(link: "Link", document: "dict[str, object]") -> list:
    if document.get("format") != FORMAT:
        raise _bad_backup("this is not a module's backup")
    if document.get("version") != VERSION:
        raise _bad_backup("only version %d of the backup format is known here" % VERSION)
    model = link.module.config["model"]
    if document.get("model") != model:
        raise _bad_backup(
            "the backup is of a %s, not a %s" % (str(document.get("model"))[:32], model)
        )
    channels = document.get("channels")
    if not isinstance(channels, list) or len(channels) != len(link.module.channels):
        raise _bad_backup("the backup must list %d channels" % len(link.module.channels))
    return channels


def _section(link: "Link", saved: "Any", key: str) -> dict:
    section = saved.get(key, {}) if isinstance(saved, dict) else None
    if not isinstance(section, dict):
        raise _bad_backup("channel %d has no sound %s" % (link.channel, key))
    traits = SAVED | CALIBRATES if key == "calibration" else SAVED
    names = [
        row.name
        for _, rows in link.table.PARAMETERS
        for row in rows
        if row.traits & (SAVED | CALIBRATES) == traits
    ]
    for name in section:
        if name not in names:
            raise _bad_backup("%s does not belong in the %s" % (name[:64], key))
    return dict(section)


async def restore(gateway: "Maintaining", link: "Link", document: "dict[str, object]") -> dict:
    channels = _channels(link, document)
    with_calibration = document.get("with_calibration") is True
    if with_calibration:
        require_confirmation(document.get("confirm"), "restoring a calibration")
    outcome: dict = {"changed": [], "skipped": []}
    notices: list[str] = []
    async with Claim(gateway, link, "a restore") as claim:
        if link.has_ranges and document.get("range") not in (None, await link.raw("range")):
            words = "the backup is of range %s: first change to that one, with switch_range"
            raise _bad_backup(words % str(document["range"])[:8])
        plans = []
        for index, saved in enumerate(channels):
            link.channel = index + 1
            plans.append(_Plan(link, saved, outcome, notices))
            await plans[-1].prepare(with_calibration)
        try:
            for plan in plans:
                link.channel = plan.channel
                if await plan.carry_out(claim) and document.get("holds_calibration") is not False:
                    doubt = getattr(claim.scale(), "doubt", None) or ""
                    claim.verified(doubt.startswith(OTHER_FORM) and ";" not in doubt)
            if link.set_together:
                with Part("restore", link.module.config["model"]) as own:
                    await own.set_together(claim, plans)
        except Refusal as error:
            error.details = {"changed": outcome["changed"]}
            raise
    if claim.notice:
        notices.append(claim.notice)
    if outcome["changed"] and not claim.risks and not plans[0].whole:
        notices.append("the module keeps its own calibration: check it with a known weight")
    return dict(outcome, notice="; ".join(notices) or None)


class _Plan:
    """For the link's present channel."""

    def __init__(self, link: "Link", saved: "Any", outcome: dict, notices: "list[str]") -> None:
        self.channel = link.channel
        self.whole = False  # zero, span and their form are all restored
        self._has_other_form = False  # than the backup, and keeps it
        self._link = link
        self._outcome = outcome
        self._notices = notices
        self._given = _section(link, saved, "settings")
        self._calibration = _section(link, saved, "calibration")
        self.together = link.set_together and self._given.pop(link.set_together[0], None)

    def report(self, key: str, names: "list[str]") -> None:
        prefix = "channel %d " % self.channel if len(self._link.module.channels) > 1 else ""
        self._outcome[key] += [prefix + name for name in names]

    def _skip(self, names: "Any") -> None:
        names = sorted(name for name in names if name in self._given or name in self._calibration)
        self.report("skipped", names)
        for name in names:
            self._given.pop(name, None)
            self._calibration.pop(name, None)

    async def prepare(self, with_calibration: bool) -> None:
        """A value that we would not write is skipped, and no calibration is restored in part."""
        while True:
            if not with_calibration:
                await self._skip_calibration()
            try:
                return await self._encode()
            except Refusal as error:
                name = error.message.partition(":")[0]
                if name == "capacity" and name not in self._given:
                    name = "division"  # which does not suit the capacity that stays
                if error.code != "bad-value" or name not in dict(self._given, **self._calibration):
                    raise
                self._notices.append("skipped " + error.message)
                if name in _FORM or name in self._calibration:
                    with_calibration = False
                self._skip([name])

    async def _skip_calibration(self) -> None:
        link = self._link
        self._skip(list(self._calibration))
        for name in _FORM:
            if name in self._given and not await self._is_held(name, self._given[name]):
                self._notices += ["without the calibration, %s stays" % name] * (self.channel == 1)
                rows = [row for _, row in link.parameters() if row.name == name]
                if rows and rows[0].traits & RESCALES:
                    self._has_other_form = True
                self._skip([name, "division"] if name == "decimals" else [name])
                if name == "unit":
                    self._skip(
                        row.name for _, row in link.parameters() if row.values.kind == "weight"
                    )

    async def _is_held(self, name: str, value: object) -> bool:
        """False too where this protocol cannot say."""
        link = self._link
        for _, row in link.parameters():
            if row.name == name:
                decimals, held = await link.raw("decimals"), await link.read(row)
                try:
                    with Part("parameters.values") as values:
                        return values.encode(row, value, decimals, False) == held
                except Refusal:
                    break
        return False

    async def _encode(self) -> None:
        link, given, rest = self._link, dict(self._given), dict(self._calibration)
        for _, row in link.parameters():
            if row.name in rest and row.traits & WRITABLE:
                given[row.name] = rest.pop(row.name)
        with Part("parameters.planning") as planning:
            self._raws = await planning.plan(link, given, True)
        self._actions: list[tuple[Action, list[int]]] = []
        for action in link.actions():
            names = [each.name for each in action.arguments]
            if action.traits & WEIGHTLESS and all(name in rest for name in names):
                # Written back, a signal that was read with fewer digits would shift the weight.
                saved, held = {name: rest.pop(name) for name in names}, True
                for name in names:
                    held = held and await self._is_held(name, saved[name])
                if not held:
                    with Part("parameters.arguments") as arguments:
                        raws = await arguments.encode_arguments(link, action, saved, False)
                    self._actions.append((action, raws))
        self._skip(rest)  # this protocol has no way to set them
        has_form = "decimals" in given and ("unit" in given or not link.family.OWN_UNIT)
        self.whole = has_form and is_whole(link, self._calibration)

    async def carry_out(self, claim: Claim) -> bool:
        """Whether the scale is then known to weigh as it did at the backup."""
        link, exact = self._link, self.whole
        names: list[str] = []
        scale = claim.scale()
        if self._has_other_form and scale and OTHER_FORM not in (scale.doubt or ""):
            # Not a risk of the claim's: the module's calibration stays, and so may a platform's.
            with Part("weighgate.scales.doubt") as doubt:
                doubts = doubt.Doubts(claim.gateway.site, claim.gateway.store)
                doubts.add(scale, OTHER_FORM + doubt.WAY_OUT)
                doubts.lift([scale])
            claim.notice = scale.doubt
        try:
            if link.zero_may_lag and "zero_code" in self._raws:
                exact = await self._move_zero(claim, names) and exact
            with Part("parameters.applying") as applying:
                await applying.apply(claim, self._raws, names)
            for action, arguments in self._actions:
                with Part("parameters.performing") as performing:
                    await performing.perform(claim, action, arguments)
                names += [each.name for each in action.arguments]
        finally:
            self.report("changed", names)
        return exact and (not self._actions or await link.is_exact(self._calibration))

    async def _move_zero(self, claim: Claim, names: "list[str]") -> bool:
        """The module may store a zero, and go on weighing from its old one."""
        link, zero = self._link, {"zero_code": self._raws["zero_code"]}
        if await link.read(link.parameter("zero_code")) == zero["zero_code"]:
            return True
        claim.withhold()
        still = await claim.await_sample(lambda: claim.sample[1] & STABLE, _SAMPLE_MS)
        before, tolerance = claim.sample, await link.read(link.parameter("division"))
        with Part("parameters.applying") as applying:
            await applying.apply(claim, zero, names)
        await claim.await_sample(lambda: claim.sample[1] & STABLE, _SAMPLE_MS)
        return still and bool(claim.sample[1] & STABLE) and not claim.reads_as(before, tolerance)
