"""A language is served from beside the page, and no other file is."""

import gzip
from http.client import HTTPConnection

import pytest

from support.firmware import Firmware
from weighgate_tools import launcher, page_pack
from weighgate_tools.errors import UserError


def folder_with_language(tmp_path, text):
    (tmp_path / "languages").mkdir()
    (tmp_path / "languages" / "xx-YY.json").write_text(text, "utf-8")
    return tmp_path


def test_a_language_is_served_compact_and_a_wrong_name_is_not_found(tmp_path, monkeypatch):
    def fetch(language):
        connection = HTTPConnection("127.0.0.1", firmware.http_port, timeout=30)
        connection.request("GET", "/?language=" + language)
        with connection.getresponse() as response:
            return response.status, response.headers["Content-Type"], response.read()

    languages = page_pack.languages(folder_with_language(tmp_path, '{"page": {"Tare": "去皮"}}'))
    monkeypatch.setattr(launcher, "files", lambda: languages)
    with Firmware(tmp_path, {}) as firmware:
        status, kind, body = fetch("xx-YY")
        assert (status, kind) == (200, "application/json")
        assert '"texts":["去皮"]' in gzip.decompress(body).decode()
        assert {fetch(name)[0] for name in ("de", "./xx-YY", "%00", "x" * 300)} == {404}
        assert b"weighgate deploy" in fetch("")[2]  # there is no page


def test_a_language_that_is_not_json_is_named(tmp_path):
    with pytest.raises(UserError, match="xx-YY.json is not JSON"):
        page_pack.languages(folder_with_language(tmp_path, "{"))
