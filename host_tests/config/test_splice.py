"""Values replaced in a stored file, which keeps its every other byte."""

import json

import pytest

from weighgate import splice
from weighgate.config import limits
from weighgate.errors import Refusal

DECOYS = r"""{"comment": "\"setpoints\": [{\"id\": 1}] \\", "scales": [{"id": 1, "on_at": 0}],
 "_old": {"setpoints": [{"id": 1, "on_at": 0}]},
 "setpoints" : [{"id": 11, "on_at": 0, "delay_ms": 0},
   {"_was": {"on_at": 0, "id": 11}, "name": "料仓 }, \\", "on\u005fat" :%s , "_": [], "id":%s}
 ]}
"""


def spliced(path, content, **values):
    path.write_bytes(content)
    splice.set_values(str(path), "setpoints", 1, values)
    return path.read_bytes()


@pytest.mark.parametrize("written", ["1", '"0x01"', '" 1"', "1.0"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_only_the_entrys_own_values_change(tmp_path, written, encoding):
    before = (DECOYS % ('"1,5 kg"', written)).encode(encoding)
    after = spliced(tmp_path / "c", before, on_at="-2.5", delay_ms="7")
    assert after == (DECOYS % ("-2.5", written + ', "delay_ms": 7')).encode(encoding)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32"])
def test_a_wide_encoding_becomes_utf_8(tmp_path, encoding):
    after = spliced(tmp_path / "c", (DECOYS % (1, 1)).encode(encoding), on_at="2")
    assert json.loads(after.decode()) == json.loads(DECOYS % (2, 1))


@pytest.mark.parametrize(
    "content",
    [
        (DECOYS % (1, 2)).encode(),
        (DECOYS % (1, 1)).encode()[:-3],
        (DECOYS % (1, 1)).encode("utf-16")[:-6],
        (DECOYS % (1, 1)).encode().ljust(limits.FILE_BYTES),
    ],
    ids=["absent", "cut short", "wide and cut short", "full"],
)
def test_a_refusal_leaves_the_file(tmp_path, content):
    assert splice.MOST_BYTES == limits.FILE_BYTES
    with pytest.raises(Refusal) as caught:
        spliced(tmp_path / "c", content, on_at="22")
    assert caught.value.code == "unreadable-config"
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [content]
