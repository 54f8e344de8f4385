"""When `make bench` passes."""

import pytest

from weighgate_tools.bench import records
from weighgate_tools.bench.figure import Figure


def reply(value, **more):
    return Figure("reply", value, "ms", at_most=10, **more)


def run(tmp_path, before, now, case="case"):
    if before:
        records.write(case, before, tmp_path)
    lines, passes = records.compare(case, now, tmp_path)
    return "\n".join(lines), passes


@pytest.mark.parametrize(
    ("before", "now", "passes"),
    [
        (reply(5), reply(5.5), True),
        (reply(5), reply(2), True),
        (reply(5), reply(7), False),
        (reply(5), reply(7, noise=3), True),
        (reply(9.9), reply(10.1), False),
        (Figure("pause", 50, "ms"), Figure("pause", 70, "ms"), False),
        (Figure("share", 97, "%", 90), Figure("share", 95, "%", 90), False),
        (Figure("share", 95, "%", 90), Figure("share", 97, "%", 90), True),
        (
            Figure("free", 90, "KB", more_is_better=True),
            Figure("free", 80, "KB", more_is_better=True),
            False,
        ),
        (Figure("frames", 19, "", 1), Figure("frames", 12, "", 1), True),
    ],
)
def test_a_figure_may_not_get_worse(tmp_path, before, now, passes):
    assert run(tmp_path, [before], [now])[1] == passes


def test_a_target_out_of_reach_is_printed_with_its_reason_and_held_by_its_record(tmp_path):
    missed = reply(20, out_of_reach="an erase takes 45 ms")
    assert not run(tmp_path, [], [missed])[1]
    text, passes = run(tmp_path, [missed], [missed])
    assert passes and "missed: an erase takes 45 ms" in text
    text, passes = run(tmp_path, [], [reply(30, out_of_reach="an erase takes 45 ms")])
    assert not passes and "WORSE than the recorded 20.0 ms" in text


def test_recording_does_not_excuse_a_missed_target(tmp_path):
    assert not run(tmp_path, [reply(20)], [reply(20)])[1]


def test_a_new_name_does_not_escape_the_record(tmp_path):
    text, passes = run(tmp_path, [reply(5)], [Figure("answer", 9, "ms")])
    assert not passes and "'reply' is recorded" in text


def test_figures_of_one_name_each_have_their_record(tmp_path):
    assert run(tmp_path, [reply(2), reply(8)], [reply(2), reply(8)])[1]
    assert not run(tmp_path, [], [reply(8), reply(8)])[1]


def test_an_esp32s_memory_may_vary_more(tmp_path):
    before, now = [Figure("lowest", 21, "KB", 16)], [Figure("lowest", 18, "KB", 16)]
    assert run(tmp_path, before, now, "esp32-endurance")[1]
    assert not run(tmp_path, before, now, "heap-small")[1]
