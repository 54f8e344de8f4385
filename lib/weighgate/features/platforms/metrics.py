"""Each platform's warnings."""

from weighgate.features.metrics.text import heading, sample, scale_labels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.platforms.scale import Platform
    from weighgate.site import Site


def lines(site: "Site", platforms: "list[Platform]") -> "Iterator[str]":
    yield heading("scale_warning", "1 while a platform warns of any of its cells.")
    for platform in platforms:
        yield sample("scale_warning", scale_labels(platform), platform.warning)
    yield heading("cell_warning", "1 for each such warning, while it stands.")
    for platform in platforms:
        for code, member in platform.warnings():
            labels = '%s,member="%d",code="%s"' % (scale_labels(platform), member.id, code)
            yield sample("cell_warning", labels, 1)
