"""The `metrics` section. It has no keys: to be there is all."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.section import Section
    from weighgate.shapes import Profile


def read(top: "Section", board: "Profile | None") -> None:
    top.section("metrics", ())
