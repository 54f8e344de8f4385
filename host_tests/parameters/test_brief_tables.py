"""A link that is opened for one job keeps only the rows of that job."""

from support.variants import every_variant, one_scale
from weighgate.commissioning.basics import open_link
from weighgate.commissioning.parameters.rows import CALIBRATES, CONSULTED, WRITABLE


def rows_of(link):
    return {row.name: (group, row) for group, row in link.parameters()}


@every_variant
def test_a_write_keeps_the_scales_rows_its_own_and_those_consulted(make_world, model, protocol):
    module = make_world(one_scale(model, protocol)).site.module("m")
    whole = rows_of(open_link(module))
    *_, last = (name for name, (_, row) in whole.items() if row.traits & WRITABLE)
    link = open_link(module, to_write=[last])
    needed = {name for name, (group, row) in whole.items() if group == "scale"}
    needed |= {name for name, (_, row) in whole.items() if row.traits & CONSULTED}
    assert set(rows_of(link)) == needed | {last} < set(whole) and link.actions() == []
    assert rows_of(open_link(module)) == whole


@every_variant
def test_a_calibration_keeps_only_the_actions_that_calibrate(make_world, model, protocol):
    module = make_world(one_scale(model, protocol)).site.module("m")
    brief, whole = open_link(module, to_calibrate=True), open_link(module)
    assert list(brief.actions()) == [each for each in whole.actions() if each.traits & CALIBRATES]
    assert {"decimals", "division", "capacity"} <= set(rows_of(brief)) < set(rows_of(whole))
