import gzip
import random
import re
from http.client import HTTPConnection

import pytest

from support.firmware import Firmware
from weighgate_tools import page_pack, sources
from weighgate_tools.errors import UserError
from weighgate_tools.languages import scripts

INDEX = '<head></head><script type="module" src="main.js"></script>\n'


def folder_with(tmp_path, **scripts):
    (tmp_path / "index.html").write_text(INDEX)
    for name, text in scripts.items():
        (tmp_path / f"{name}.js").write_text(text)
    return tmp_path


def test_the_page_is_small_repeatable_and_self_contained():
    packed = page_pack.pack()
    assert len(packed) <= page_pack.MAX_BYTES
    assert packed[4:8] == bytes(4)  # gzip's time stamp
    page = gzip.decompress(packed).decode()
    assert not re.search(r"<(script|link|img)[^>]*(src|href)=\"(?!data:)|@import|url\(", page)
    assert set(re.findall(r"https?://([\w.]+)", page)) == {"www.w3.org"}  # SVG's namespace
    assert "The step of the weight." in page


def test_every_source_file_is_packed_and_none_parses_html():
    page = page_pack.html()
    assert page.count("=(()=>{") == len(list(sources.PAGE.rglob("*.js")))
    assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write", page)


@pytest.mark.parametrize(
    ("scripts", "message"),
    [
        ({"main": 'import { b } from "./a.js";', "a": "export const a = 1;"}, "does not export"),
        ({"main": 'import { a } from "./a.js";'}, "cannot read"),
        (
            {"main": 'import {} from "./a.js";', "a": 'import {} from "./main.js";'},
            "imports itself",
        ),
        (
            {"main": 'import {} from "./a.js";\nexport const a = 2;', "a": "export const a = 1;"},
            "both export a",
        ),
        ({"main": "export default 1;"}, "does not know the form"),
        ({"main": 'alert("</script>");'}, "end it early"),
        ({"main": f'"{random.Random(1).randbytes(96_000).hex()}";'}, "the limit is 96000"),
    ],
)
def test_a_page_that_would_not_work_is_refused(tmp_path, scripts, message):
    with pytest.raises(UserError, match=message):
        page_pack.pack(folder_with(tmp_path, **scripts))


@pytest.mark.parametrize(
    ("source", "squeezed"),
    [
        ("const a = b - -1 + +c; // why\nreturn a;", "const a=b- -1+ +c;return a;"),
        (
            'f(\n"a , b // c",\n`d ${e ? `f g` : "}"} h`,\n);',
            'f("a , b // c",`d ${e ? `f g` : "}"} h`);',
        ),
        ("(a) =>\n/ b, /.test(a / 2);\nreturn / c/;", "(a)=>/ b, /.test(a/2);return/ c/;"),
        ("f(a, // why / not\nb);", "f(a,b);"),
    ],
)
def test_spacing_goes_but_not_from_a_literal(source, squeezed):
    assert scripts.squeeze(source) == squeezed


def test_micropython_serves_it_whole_and_a_cached_copy_costs_no_body(tmp_path):
    def fetch(**headers):
        connection = HTTPConnection("127.0.0.1", firmware.http_port, timeout=30)
        connection.request("GET", "/", headers=headers)
        with connection.getresponse() as response:
            return response.status, response.headers, response.read()

    with Firmware(tmp_path, {}) as firmware:
        status, headers, body = fetch()
        assert (status, headers["Content-Encoding"], body) == (200, "gzip", page_pack.pack())
        assert fetch(**{"If-None-Match": headers["ETag"]})[::2] == (304, b"")
        assert fetch(**{"If-None-Match": '"an older one"'})[::2] == (200, body)
