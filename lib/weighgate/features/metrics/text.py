"""The lines of Prometheus's text format, for each feature's `metrics` too."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.scale import Scale


def heading(name: str, meaning: str) -> str:
    kind = "counter" if name.endswith("_total") else "gauge"
    return "# HELP weighgate_%s %s\n# TYPE weighgate_%s %s\n" % (name, meaning, name, kind)


def sample(name: str, labels: str, value: "int | str") -> str:
    return "weighgate_%s{%s} %s\n" % (name, labels, value)


def single(name: str, meaning: str, value: int) -> str:
    return "%sweighgate_%s %d\n" % (heading(name, meaning), name, value)


def scale_labels(scale: "Scale") -> str:
    return 'scale="%d",name="%s"' % (scale.id, escaped(scale.name))


def escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
