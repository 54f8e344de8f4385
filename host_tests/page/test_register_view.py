"""The register page's tag list, and its mbpoll lines run as they stand."""

import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from support.firmware import wait_for
from support.variants import one_scale

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("word_order", ["high-first", "low-first"])
def test_the_tag_list_and_the_mbpoll_lines(make_site, open_page, word_order):
    modbus = {"word_order": word_order, "tcp": {"allow_writes": True}}
    site = make_site({**one_scale("gm7701"), "modbus": modbus})
    site.load("m", 1234)
    page = open_page(site, "diagnosis/registers")
    expect(page.get_by_role("cell", name="1234 kg")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download a tag list for an HMI").click()
    assert f"scale1_net,holding register,100,40101,int32,{word_order}" in (
        download.value.path().read_text()
    )

    def run(line):
        return subprocess.run(line.split(), capture_output=True, text=True, check=True).stdout

    if not shutil.which("mbpoll"):
        pytest.skip("mbpoll is not installed")
    read_float, tare, read_result = page.locator("main pre").all_text_contents()
    assert run(read_float).split()[-2:] == ["[8000]:", "1234"]
    run(tare)
    wait_for(lambda: run(read_result).split()[-4:] == ["[705]:", "1", "[706]:", "2"])
    assert run(read_float).split()[-1] == "0"
