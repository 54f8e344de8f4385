"""The page on a phone with a Chinese browser. Set WEIGHGATE_SCREENSHOTS to a folder to see it."""

import itertools
import os
import re

import pytest
from playwright.sync_api import expect

from support import deck
from support.browser import card, confirm, field, follow, press, upload
from support.firmware import TOKEN
from support.page_site import NETWORK
from support.world import module, scale
from weighgate.families.table import INSTRUMENTS, facts
from weighgate_tools import page_pack, sim
from weighgate_tools.languages.packed import VALUE

pytestmark = pytest.mark.browser

# Products, protocols, units, types and the test site's own names.
SAME_IN_CHINESE = re.compile(
    r"""weighgate|English|Wi-Fi|Modbus|MQTT|Home\ Assistant|homeassistant|Prometheus|/metrics
    |Mavin|[Mm]icro[Pp]ython|Unix|test-board|simulator|mbpoll|sj101t|mavin(-ascii)?|gm7701|tr010|gm-sp1|modbus-\w+
    |mqtt-client\.pem|rs485_\d|u?int\d\d|float32|NaN|dBm|\b(kg|lb|kN|mL|kL|ms|mV|Hz|min)\b|Hall|Office|http://\S+
    |\b(0x)?[0-9A-Fa-f]{4,}\b|（[a-z_]+）""",
    re.X,
)
SHOWN_TEXTS = """() => {
  const labels = ["placeholder", "aria-label", "title", "data-label"];
  const nodes = [...document.body.querySelectorAll(":not(script, noscript, textarea, pre)")];
  return [document.title, ...nodes.flatMap((node) => [
    ...labels.map((label) => node.getAttribute(label) ?? ""),
    ...[...node.childNodes].filter((child) => child.nodeType === 3).map((child) => child.data),
  ])];
}"""
# As the gateway puts its clauses together. "line 1" is a module's name in the test.
JOINED = {
    'scale 1: module is "A, zero"; no module has that name; did you mean "b"?': (
        '秤 1：模块（module）为 "A, zero"；没有此名称的模块；是不是 "b"？'
    ),
    'module "a": baud is 1; use 9600, 19200 or 38400': (
        '模块 "a"：波特率（baud）为 1；请用 9600，19200 或 38400'
    ),
    'wifi: unknown key "x"; the keys are ssid, password, ip': (
        'Wi-Fi：未知的键 "x"；可用的键有 ssid, password, ip'
    ),
    "line 3: expected a value, but found a single quote; use double quotes": (
        "第 3 行：应为值，却遇到：有单引号；请用双引号"
    ),
    "stability_range: 0 is not possible; use 1 to 9 divisions, in steps of 1": (
        "判稳范围：不能设为 0；请用 1 至 9 分度值，步进 1"
    ),
    "line 1: the reply was damaged, so the outcome is unknown": "line 1：应答损坏，结果未知",
    "module line 1: no reply": "模块 line 1：无应答",
}
BELT = {"modules": [module("皮带", "gm7701")], "scales": [scale(1, "皮带", name="皮带秤")]}


@pytest.fixture
def look(request):
    """Checks what a page shows once `text` is there. The test fails at its end, with all it saw."""
    english, numbers = set(), itertools.count(1)

    def check(page, text):
        expect(page.get_by_text(text).filter(visible=True).first).to_be_visible()
        expect(page.locator("body:not(:has(dialog)) p[aria-busy]")).to_have_count(0)
        for shown in page.evaluate(SHOWN_TEXTS):
            if re.search(r"[a-z]{2}|\{\d|%[sd]", SAME_IN_CHINESE.sub("", shown)):
                english.add(shown)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
        if folder := os.environ.get("WEIGHGATE_SCREENSHOTS"):
            page.screenshot(path=f"{folder}/{request.node.name[5:25]}-{next(numbers):02}.png")

    yield check
    assert not english, "\n".join(sorted(english))


def unfold(page):
    """Opens every fold, and those inside them."""
    for _ in range(2):
        page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
        page.evaluate("new Promise(requestAnimationFrame)")


def test_from_an_empty_board_to_a_calibrated_scale(make_site, open_page, look):
    cell = sim.create("gm7701")
    site = make_site(unlisted=[cell, sim.create("mavin")])
    page = open_page(site, token=None, locale="zh-CN")
    look(page, "还没有秤")
    follow(page, "开始设置")
    field(page, "口令").fill("不对")
    confirm(page, "解锁")
    look(page, "口令不正确")
    field(page, "口令").fill(TOKEN)
    confirm(page, "解锁")
    page.get_by_label("连接 Wi-Fi 网络").check()
    press(page, "查找网络")
    look(page, NETWORK)
    page.get_by_label("连接 Wi-Fi 网络").uncheck()
    follow(page, "下一步：模块")
    field(page, "扫描范围").select_option(index=0)
    press(page, "扫描")
    look(page, "正在尝试")
    look(page, "扫描完成。找到 2 个模块。")
    page.locator(".row", has_text="GM7701").get_by_role("button", name="添加").click()
    unfold(page)
    field(page, "地址").fill("999")
    press(page, "保存")
    look(page, "地址为 999；请填")
    confirm(page, "关闭")
    field(page, "地址").fill(str(cell.address))
    follow(page, "下一步：秤")
    field(page, "#1 的名称").fill("料仓")
    field(page, "单位").select_option("kg")
    press(page, "保存")
    look(page, "要保存并重启吗？")
    confirm(page, "保存并重启")
    look(page, "毛重")

    card(page, "料仓").get_by_role("link", name="料仓").click()
    follow(page, "标定")
    look(page, "核对参数")
    press(page, "开始")
    look(page, "开始标定吗？")
    confirm(page, "开始")
    look(page, "清空秤台")
    press(page, "已清空：标定零点")
    for typed, refusal in (("1,250", "有歧义"), ("-3", "不能设为"), ("200", "载荷")):
        field(page, "砝码重量（kg）").fill(typed)
        press(page, "已放好：标定量程")
        look(page, refusal)
    cell.set_load(4000)
    press(page, "已放好：标定量程")
    look(page, "读数应为 200 kg")
    press(page, "完成")
    look(page, "料仓 已标定")
    site.wait_for_gross(1, 200)


def test_every_view_of_every_family(make_site, open_page, look):
    patient = {"poll_ms": 500, "timeout_ms": 1000, "offline_ms": 20_000}
    models = (("sj101t", 1), ("mavin", 0x11), ("gm7701", 2), ("tr010", 3))
    modules = [module(model, model, address=address, **patient) for model, address in models]
    scales = [scale(n, entry["name"], name=f"{n}号仓") for n, entry in enumerate(modules, 1)]
    scales[0] |= {"record": {}, "flow": {}}
    scales.append({"id": 5, "name": "总重", "sum": [1, 2, 3]})
    setpoints = [{"id": 1, "name": "满仓", "scale": 1, "on_at": 90, "off_at": 80}]
    config = {"modules": modules, "scales": scales, "setpoints": setpoints, "modbus": {"tcp": {}}}
    site = make_site(config)
    site.load("sj101t", 120)
    site.wait_until_valid()
    page = open_page(site, locale="zh-CN")
    press(card(page, "1号仓"), "记录")
    look(page, "已记录")

    def visit(view, text):
        page.goto(f"{site.url}/#/{view}")
        expect(page.get_by_text(text).filter(visible=True).first).to_be_visible()
        unfold(page)
        look(page, text)

    visit("scales/1", "已达量程的")
    visit("scales/5", "3 台秤的合计")
    visit("weighings", "共 1 条记录")
    visit("modules", "在线")
    for name in site.sims:
        visit(f"modules/{name}", "没有修改")
        visit(f"modules/{name}/actions", "执行")
    for label in ("置零", "保持或解除", "累计或累清", "切换量程组"):
        press(page, f"执行{label}")
        look(page, f"{label}?")
        confirm(page, "取消")
    for part, text in (("calibrate", "通道 1"), ("address", "当前："), ("backup", "下载备份")):
        visit(f"modules/tr010/{part}", text)
    visit("diagnosis", "上次复位")
    visit("diagnosis/trace", "监视一分钟")
    visit("diagnosis/registers", "净重")
    for index in range(field(page, "寄存器区").locator("option").count()):
        for _ in range(2):  # the first reply may be to the block before
            with page.expect_response(re.compile("/api/registers")):
                field(page, "寄存器区").select_option(index=index)
        look(page, "寄存器区")
    steps = {"network": "热点", "modules": "手动添加", "scales": "添加合计秤", "plc": "32 位数据"}
    steps |= {"plant": "设置记录容量", "setpoints": "添加设定点", "file": "备份整站"}
    for step, text in steps.items():
        visit(f"setup/{step}", text)
    upload(page, "上传", '{"version"：1}'.encode())
    look(page, "全角逗号")


def test_faults_advice_and_a_platforms_calibration(make_site, open_page, look):
    config = deck.configuration(more_scales=[scale(9, "皮带")])
    config["modules"].append(module("皮带", "gm7701", address=2))
    for entry in config["scales"]:
        entry["name"] = f"{entry['id']}号"
    config["modules"][0].update(name="机架", timeout_ms=1000, offline_ms=5000)  # a busy machine
    for entry in config["scales"][:4]:
        entry["module"] = "机架"
    site = make_site(config)
    site.sims["皮带"].address = 77
    with site.bus.lock:
        for channel in range(1, 5):
            site.sims["机架"].set_decimals(2, channel)
    page = open_page(site, "scales/9", locale="zh-CN")
    look(page, "模块 皮带：无应答。")
    follow(page, "如何排查")
    look(page, "A/B 线")
    page.goto(f"{site.url}/#/scales/1")
    press(page, "置零")
    look(page, "是平台秤 20号 的传感器")
    press(page, "预置皮重")
    field(page, "皮重（kg）").fill("99999")
    confirm(page, "设置皮重")
    look(page, "超过此秤的最大量程")
    page.goto(f"{site.url}/#/scales/{deck.PLATFORM}/calibration")
    look(page, "尚未标定")
    press(page, "开始")
    press(page, "已清空")
    field(page, "砝码重量（kg）").fill("20")
    press(page, "已放在此传感器上方")
    look(page, "砝码太轻")
    field(page, "砝码重量（kg）").fill("200")
    for member, place in enumerate(deck.HALFWAY, 1):
        expect(page.locator(".deck .next")).to_contain_text(f"#{member}")
        for channel, share in enumerate(deck.shares(*place), 1):
            site.load("机架", round(20_000 * share), channel)
        expect(page.locator(".deck .next .ring")).to_have_text("56%")
        press(page, "已放在此传感器上方")
    look(page, "检查读数")


def test_names_stay_and_the_choice_of_language_lasts(make_site, open_page):
    modules = [module("zero", "gm7701"), module("Net weight", "gm7701", address=2)]
    scales = [scale(1, "zero", name="Zero"), scale(2, "Net weight", name="no reply")]
    site = make_site({"modules": modules, "scales": [*scales, {"id": 3, "sum": [2]}]})
    site.sims["Net weight"].address = 77
    page = open_page(site, locale="zh-CN")
    expect(card(page, "Zero").get_by_role("heading")).to_have_text("Zero#1")
    expect(card(page, "no reply")).to_contain_text("模块 Net weight：无应答。")
    expect(page.get_by_text("秤 2（no reply）：模块 Net weight：无应答。")).to_be_visible()
    press(card(page, "Zero"), "置零")
    expect(page.locator("#toasts")).to_have_text("Zero：已置零")
    assert site.get("/api/scales/2")["reason"] == "module Net weight: no reply"
    page.get_by_label("语言").select_option("English")
    expect(page.get_by_role("heading", name="Scales")).to_be_visible()
    page.reload()
    page.get_by_label("Language").select_option("中文")
    expect(page.locator("html")).to_have_attribute("lang", "zh-CN")


def test_without_its_file_the_page_is_in_english(make_site, open_page):
    page = open_page(make_site(BELT), locale="zh-CN")
    expect(card(page, "皮带秤")).to_contain_text("毛重")
    page.route("**/?language=*", lambda route: route.fulfill(status=503, json={"error": {}}))
    page.reload()
    expect(card(page, "皮带秤")).to_contain_text("Gross")


def test_each_message_of_the_gateway_gets_its_own_translation(make_site, open_page):
    """Through the packed file and the page's reader, with values that are words of ours."""
    expected = {}
    for english, chinese in page_pack.read_languages()["zh-CN"]["gateway"].items():
        if english != english.strip() or re.search("%s ?%s|%s[a-z]|[a-z]%s", english):
            continue  # a joint, or a piece whose ends only its neighbours show
        values = []
        word = "tare" if english.endswith(", %s") else "zero"  # "%s, zero" is a message
        for slot, kind in enumerate(VALUE.findall(english)):
            inner = ("no reply", "无应答") if f"{{{slot}+}}" in chinese else (word, word)
            values.append((f"{slot + 3}",) * 2 if kind == "%d" else inner)
        pieces = zip(VALUE.split(english), [*values, ("", "")])
        message = "".join(piece + value[0] for piece, value in pieces)
        for slot, value in enumerate(values):
            chinese = chinese.replace(f"{{{slot}}}", value[0]).replace(f"{{{slot}+}}", value[1])
        expected[message] = chinese
    del expected["there is no configuration yet"]  # the notices leave it out
    for model in INSTRUMENTS:
        del expected[facts(model).TITLE]  # a title is never part of a message
    expected |= JOINED
    unknown = "unable to open the thing, for a new reason"
    expected[unknown] = unknown
    site = make_site({"modules": [module("line 1", "gm7701")], "scales": [scale(1, "line 1")]})
    page = open_page(site, locale="zh-CN")
    expect(card(page, "Scale 1")).to_be_visible()
    status = site.get("/api/status") | {"config_problems": list(expected), "time": None}
    page.route("**/api/status", lambda route: route.fulfill(json=status))
    shown = page.locator("#notices li")
    expect(shown).to_have_count(len(expected))
    pairs = zip(expected.values(), shown.all_text_contents())
    assert [pair for pair in pairs if pair[0] != pair[1]] == []
