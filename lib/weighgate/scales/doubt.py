"""The one rule for a scale whose counts may no longer mean what they did.

From the moment that such a change may have reached its module, the scale and its sums serve no
weight. The doubt is stored before the change is sent, so a power cut cannot end it. Only two things
do: the procedure is verified, or a person says that they have checked the scale.

    foresee(scales, why)    before sending: from now on a restart finds them in doubt
    lift(scales)            verified, or nothing was changed: they are as before `foresee`
    begin(scales, why)      not verified: they are `fault`
    end(scales)             calibrated, or checked by a person
"""

import os

from weighgate.compat import const
from weighgate.drivers.state import FAULT, OFFLINE, STARTING
from weighgate.errors import Refusal
from weighgate.scales.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from weighgate.scales.table import ScaleSite
    from weighgate.storage import Store

FILE = "doubts.json"
_VERSION = const(1)
_WAY_OUT = ": calibrate it, or check its reading and mark it as checked"


def _keys(scale: Scale) -> "list[str]":
    """Its id and its channel, so that neither a new id nor a module's new name ends a doubt."""
    module = scale.module
    return [str(scale.id)] + (["%s/%d" % (module.name, scale.channel())] if module else [])


class Doubts:
    """Whatever stores raises a `storage` Refusal if it cannot. With no `store`, nothing is kept."""

    def __init__(self, site: "ScaleSite", store: "Store | None") -> None:
        self._site = site
        self._store = store

    def foresee(self, scales: "Sequence[Scale]", why: str) -> str:
        """Returns the reason in full."""
        self._save({scale: why + _WAY_OUT for scale in scales})
        return why + _WAY_OUT

    def lift(self, scales: "Sequence[Scale]") -> None:
        self._save({scale: scale.doubt for scale in scales})

    def begin(self, scales: "Sequence[Scale]", why: str) -> None:
        for scale in scales:
            self._show(scale, why + _WAY_OUT)
        self.lift(scales)

    def end(self, scales: "Sequence[Scale]") -> None:
        self._save({scale: None for scale in scales})
        for scale in scales:
            if scale.doubt:
                self._show(scale, None)

    def restore(self) -> None:
        """At start-up, before the first sample."""
        saved = self._read()
        for scale in self._site.scales:
            for key in _keys(scale):
                if key in saved:
                    self._show(scale, saved[key])

    def _show(self, scale: "Any", reason: "str | None") -> None:
        with self._site.pump:
            scale.doubt, scale.unchecked = reason, None
            if reason:
                Scale.invalidate(scale, FAULT)
            elif scale.module:
                Scale.invalidate(scale, STARTING if scale.module.online else OFFLINE)
            else:
                scale.settle()
                scale.table.settle()

    def _read(self) -> "dict[str, str]":
        """A record that cannot be read may have named any scale."""
        try:
            saved = self._store.read_json(FILE) if self._store else None
            if saved is None:
                return {}
            doubts = saved["doubts"]
            if saved["version"] == _VERSION and all(why + "" for why in doubts.values()):
                return doubts
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        reason = FILE + " could not be read" + _WAY_OUT
        return {str(scale.id): reason for scale in self._site.scales}

    def _save(self, reasons: "dict[Scale, Any]") -> None:
        before, doubts = self._read(), {}
        for scale in self._site.scales:
            for key in _keys(scale):
                reason = reasons.get(scale, before.get(key))
                if reason:
                    doubts[key] = reason
        if not self._store or doubts == before:
            return
        try:
            if doubts:
                self._store.write_json(FILE, {"version": _VERSION, "doubts": doubts})
            else:
                os.remove(self._store.path(FILE))
        except OSError as error:
            raise Refusal("storage", "%s could not be saved: %s" % (FILE, error), 507)
