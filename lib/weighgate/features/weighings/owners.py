"""Whose each weighing is. A record has only the id that its scale had at the time.

weighings.json notes the uid behind each id. When that changes, the id's records so far are closed
off under the old uid and name, with the id that their scale last had.
"""

import os

from weighgate.features.weighings.recovery import replay_latest
from weighgate.heap import dropped_after_start
from weighgate.state import ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from weighgate.features.weighings.log import Log
    from weighgate.scales.table import ScaleTable
    from weighgate.storage import Store


def find_owners(
    store: "Store", log: "Log", scales: "ScaleTable", recording: "Sequence[int]"
) -> dict:
    """Returns what weighings.json must hold before anything is recorded."""
    head = ledger.read_head(store)
    uids = {it.id: head["first"] + ledger.look_up(head["numbers"], it.id) for it in scales}
    if store.problem:  # the ledger is of another configuration, so only id and name can tell
        head["next"], uids = 0, {at: 0 for at in uids}
    gone = ledger.read(store, "gone")[0] or {}
    saved = _saved(store, log, scales, uids)
    log.series = saved["series"]

    def present_id(scale_id: int, uid: int, name: "str | None") -> int:
        if head["first"] < uid < head["first"] + head["next"]:
            return sum(at for at in uids if uids[at] == uid)
        scale = scales.get(scale_id)  # the ledger was lost, and with it the uids
        return scale_id if scale and scale.name == name else 0

    closed = saved["closed"]
    for scale_id, uid, name in saved["open"]:
        if present_id(scale_id, uid, name) != scale_id:
            closed.append([log.boot - 1, scale_id, uid, name, scale_id])
    for row in closed:
        now = present_id(*row[1:4])
        row[2:] = (
            (uids[now] or row[2], scales.find(now).name, now)
            if now
            else (row[2], gone.get(str(row[2]), row[3]), row[4])
        )
        log.earlier += ((row[0], row[1], now or -row[4], row[3]),)
    if closed:
        replay_latest(log)
    kept = [next(log.records(1, log.last), None)] + list(log.latest.values())
    oldest = min([log.boot] + [log.unpack(each).boot for each in kept if each])
    log.earlier = tuple(row for row in log.earlier if row[0] >= oldest)
    in_log = [row[0] for row in saved["open"] if present_id(*row) == row[0]]
    saved["closed"] = [row for row in closed if row[0] >= oldest]
    saved["open"] = [
        [it.id, uids[it.id], it.name] for it in scales if it.id in recording or it.id in in_log
    ]
    return saved


def _saved(store: "Store", log: "Log", scales: "ScaleTable", uids: "dict[int, int]") -> "Any":
    state = None
    try:
        state = store.read_json("weighings.json")
        rows = [(row + row[1:2])[:5] for row in state["closed"]]  # some lack the last id
        rows = [[a | 0, b | 0, c | 0, d, e | 0] for a, b, c, d, e in rows]
        known = [[a | 0, b | 0, c] for a, b, c in state["open"]]
        return {
            "series": state["series"] | 0,
            "open": known,
            "closed": rows,
        }
    except (ValueError, KeyError, TypeError):
        pass
    # An earlier release knew only ids. After damage, nobody knows whose the records are.
    by_id = isinstance(state, dict) and "boot" in state and "open" not in state
    known = [
        [at, uids[at], scales.find(at).name] if by_id and at in uids else [at, 0, None]
        for at in log.latest
    ]
    return {"series": int.from_bytes(os.urandom(3), "big"), "open": known, "closed": []}


dropped_after_start(__name__)
