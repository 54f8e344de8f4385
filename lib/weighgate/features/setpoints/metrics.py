"""Whether each set-point is on."""

from weighgate.features.metrics.text import escaped, heading, sample, single

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.setpoints.bank import Bank
    from weighgate.site import Site


def lines(site: "Site", bank: "Bank") -> "Iterator[str]":
    yield heading("setpoint_on", "1 while it is on. It is off without a valid weight.")
    for each in bank.setpoints:
        labels = 'setpoint="%d",name="%s",scale="%d"' % (
            each.id,
            escaped(each.name),
            each.scale.id,
        )
        yield sample("setpoint_on", labels, int(bank.state_of(each)[0]))
    yield single("relay_fault", "1 while the relays may not follow.", bool(bank.relays.problem))
