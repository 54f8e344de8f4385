"""What a restore stores of its own progress."""

from weighgate.commissioning.site_restore.files import PARTS, entries, write_report
from weighgate.ondemand import load
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.site_restore.job import Job

_KEY = "restore"
_LEDGER = "weighgate.state.ledger"


async def begin(job: "Job") -> None:
    doubts = load("weighgate.scales.doubt").Doubts(job.gateway.site, None)
    for scale in job.left():  # a module's step may have put its own reason in place of ours
        doubts.add(scale, job.why)
    if not job.is_stored:
        _leave_out_modules(job)
        _store(job, job.state)


async def tick_off(job: "Job", index: int) -> None:
    _store(job, dict(job.state, modules=[it for it in job.state["modules"] if it != index]))
    job.state["modules"].remove(index)


def _leave_out_modules(job: "Job") -> None:
    """Nobody need wait for one that the backup does not have."""
    saved = [key for kind, key, _ in entries(job.gateway.store) if kind == "modules"]
    modules = job.gateway.site.modules
    job.state["modules"] = [at for at in job.state["modules"] if modules[at].name in saved]


def _store(job: "Job", state: "Any") -> None:
    doubts = [("doubt", scale, scale.doubt) for scale in job.left()]
    load(_LEDGER).write(job.gateway.store, doubts + [(_KEY, None, state)])
    job.is_stored = True


async def end(job: "Job") -> None:
    """What is left stays in doubt. Without its file no job resumes, even on a full flash."""
    gateway = job.gateway
    if job.outcome == "done":
        write_report(gateway.store, "done", ())
    discard(gateway.store.path(PARTS))
    if job.outcome == "given-up":
        gateway.attempt(_KEY, lambda: write_report(gateway.store, job.outcome, ()))
    gateway.attempt(_KEY, lambda: _store(job, None))
    del gateway.jobs[_KEY]
