"""What a request gives to a step of a platform's calibration."""

from weighgate.errors import Refusal
from weighgate.features.platforms.cell import count_atoms
from weighgate.ondemand import load
from weighgate.scales.decimal_text import parse, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Session

_KEYS = {
    "start": ("member", "confirm", "settings"),
    "zero": ("content", "keep_zero"),
    "span": ("weight",),
    "corner": ("member", "weight"),
    "finish": ("confirm",),
}


def new_session(platform: "Platform", body: "dict[str, object]", expires_s: int) -> "Session":
    _check_keys("start", body)
    if body.get("settings"):
        raise _bad("settings", "a platform's are in the configuration")
    return {
        "member": None if body.get("member") is None else _index(platform, body["member"]),
        "expires_s": expires_s,
        "busy": False,
        "error": None,
        "start": None,
        "forms": [],
        "changes": 0,
        "content": None,
        "placements": [],
        "factors": None,
        "weight": None,
    }


def read(
    platform: "Platform", session: "Session", step: str, body: "dict[str, object]"
) -> "tuple[int | None, ...]":
    """The last arguments of the step's function."""
    _check_keys(step, body)
    if session["changes"] != platform.changes:  # a cell's, so what has been read of it is void
        session["start"] = session["factors"] = None
        session["placements"] = []
    if step != "zero" and session["start"] is None:
        raise Refusal("wrong-step", "first take the zero; and anew after a change to any cell")
    if step == "finish":
        return (body.get("confirm") is True,)
    if step == "zero":
        if body.get("keep_zero") in (None, False):
            return None, None, _atoms(platform, "content", body.get("content", 0), 0)
        if body["keep_zero"] is not True or "content" in body:
            raise _bad("keep_zero", "send true, and no content")
        return None, None, None
    at = _index(platform, body.get("member")) if step == "corner" else session["member"]
    if session["member"] not in (None, at):
        raise _bad("member", "this calibration was started for another cell alone")
    return _atoms(platform, "weight", body.get("weight"), -(-platform.capacity // 10)), at


def _check_keys(step: str, body: "dict[str, object]") -> None:
    for key in body:
        if key not in _KEYS[step]:
            raise _bad(key[:32], "%s takes only %s" % (step, ", ".join(_KEYS[step])))


def _index(platform: "Platform", member: object) -> int:
    ids = [str(each.id) for each in platform.members]
    if str(member) not in ids:
        raise _bad("member", "use one of " + ", ".join(ids))
    return ids.index(str(member))


def _atoms(platform: "Platform", key: str, typed: object, least_counts: int) -> int:
    if typed is None:
        raise _bad(key, "give it in the platform's unit")
    try:
        if type(typed) is not int:
            typed = load("weighgate.typed_weight").to_plain(typed, platform.unit())
        counts, decimals = parse(str(typed))
    except ValueError as error:
        raise _bad(key, str(error))
    size, places = count_atoms(platform.state), platform.decimals()
    atoms = counts * size * 10**places // 10**decimals
    span = "use %s to %s" % (to_text(least_counts, places), to_text(platform.capacity, places))
    if 0 < atoms < least_counts * size:
        raise Refusal(
            "too-light", "the weight is too light, under a tenth of capacity: " + span, 422
        )
    if not least_counts * size <= atoms <= platform.capacity * size:
        raise _bad(key, span)
    return atoms


def _bad(key: str, mend: str) -> Refusal:
    return Refusal("bad-value", "%s: %s" % (key, mend), 422)
