"""Set-up mode is entered, and left in any of its ways. It must change no weight."""

from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.site import Site

_RESTART_MS = 5000
_FIRST_WEIGHTS_MS = 3000


def _valid_nets(site: Site) -> dict[int, object]:
    rows = site.board.get("scales")["scales"]
    return {row["id"]: row["net"] for row in rows if row["quality"] == "ok"}


def _restart_by(site: Site, name: str, method: str) -> bool:
    is_taken = site.ask(name, method, "set-up-mode") == 200
    if is_taken and site.board.run(_RESTART_MS):
        raise Finding("no restart", site.story[-1])
    return is_taken


def visit(site: Site) -> None:
    if not _restart_by(site, "set-up mode", "POST"):
        return  # other work is under way
    site.board.run(_FIRST_WEIGHTS_MS)
    if "set_up_mode" not in site.board.get("status") or site.board.get("setpoints") is not None:
        raise Finding("set-up mode pauses nothing", site.board.get("status"))
    in_the_mode = _valid_nets(site)
    if site.dice.below(2) or not _restart_by(site, "end of set-up mode", "DELETE"):
        site.note("power cut")
        site.board.power_cycle()
    site.settle()
    if "set_up_mode" in site.board.get("status"):
        raise Finding("set-up mode outlasts a restart", site.board.get("status"))
    for scale_id, net in _valid_nets(site).items():
        if in_the_mode.get(scale_id, net) != net:
            raise Finding("another weight in set-up mode", (scale_id, in_the_mode[scale_id], net))
