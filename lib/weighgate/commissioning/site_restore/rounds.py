"""One round of a restore: all that can be done now."""

from weighgate.commissioning.parts import Part
from weighgate.commissioning.site_restore.files import PARTS, entries, write_report
from weighgate.commissioning.site_restore.modules import restore_module
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.shallow import shallow
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.site_restore.job import Job

_KEY = "restore"
_LEDGER = "weighgate.state.ledger"


async def take(job: "Job") -> "str | None":
    """Returns why something is left."""
    gateway, state, problem = job.gateway, job.state, None
    if job.outcome != "done":
        return _end(job)
    doubts = load("weighgate.scales.doubt").Doubts(gateway.site, None)
    for scale in job.left():  # a module's step may have put its own reason in place of ours
        doubts.add(scale, job.why)
    if not job.is_stored:
        _leave_out_modules(job)
        _store(job, state)
    for index in list(state["modules"]):
        module = gateway.site.modules[index]
        try:
            await shallow(restore_module(job, module))
            _store(job, dict(state, modules=[it for it in state["modules"] if it != index]))
            state["modules"].remove(index)
        except Refusal as error:
            problem = problem or "%s: %s" % (module.name, error.message)
        if job.outcome != "done":
            return _end(job)
    with Part("site_restore.scales") as scales:
        await scales.restore(job)
    if state["modules"] or state["scales"]:
        return problem or "%s: %s" % (job.left()[0].name, "it does not answer")
    return _end(job)


def _leave_out_modules(job: "Job") -> None:
    """Nobody need wait for one that the backup does not have."""
    saved = [key for kind, key, _ in entries(job.gateway.store) if kind == "modules"]
    modules = job.gateway.site.modules
    job.state["modules"] = [at for at in job.state["modules"] if modules[at].name in saved]


def _store(job: "Job", state: "Any") -> None:
    doubts = [("doubt", scale, scale.doubt) for scale in job.left()]
    load(_LEDGER).write(job.gateway.store, doubts + [(_KEY, None, state)])
    job.is_stored = True


def _end(job: "Job") -> "Any":
    """What is left stays in doubt. Without its file no job resumes, even on a full flash."""
    gateway = job.gateway
    if job.outcome == "done":
        write_report(gateway.store, "done", ())
    discard(gateway.store.path(PARTS))
    if job.outcome == "given-up":
        gateway.attempt(_KEY, lambda: write_report(gateway.store, job.outcome, ()))
    gateway.attempt(_KEY, lambda: _store(job, None))
    del gateway.jobs[_KEY]
