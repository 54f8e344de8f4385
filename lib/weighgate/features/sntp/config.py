"""The `time` section."""

from weighgate.config.network import read_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.section import Section
    from weighgate.shapes import Profile


def read(top: "Section", board: "Profile | None") -> None:
    time = top.section("time", ("sntp", "port"))
    if time:
        read_host(time, "sntp")
        time.whole("port", 1, 65535, 123)
