import gzip
import json

import pytest

from weighgate_tools import page_pack
from weighgate_tools.errors import UserError
from weighgate_tools.languages import board, check, packed, scripts, wanted

LANGUAGES = page_pack.read_languages()


@pytest.fixture(scope="module")
def texts():
    return wanted.gather()


@pytest.mark.parametrize("tag", LANGUAGES)
def test_a_language_has_every_text_and_no_other(tag, texts):
    if problems := check.problems(LANGUAGES[tag], texts):
        pytest.fail("\n".join([f"firmware/page/languages/{tag}.json:", *problems]), pytrace=False)


def test_texts_come_from_every_kind_of_source(texts):
    assert {"Set-up", "Zero %s?", "The step of the weight.", "the scales"} <= set(texts["page"])
    assert {"division", "zero|group", "offline", "baud", "heartbeat"} <= set(texts["words"])
    assert {"no reply", "there is no scale %d", "wrong password"} <= set(texts["gateway"])


def test_chinese_keeps_to_the_terms_of_the_manuals():
    page, words = LANGUAGES["zh-CN"]["page"], LANGUAGES["zh-CN"]["words"]
    terms = [page["Zero"], page["Tare"], page["Calibrate"], words["division"]]
    assert terms == ["置零", "去皮", "标定", "分度值"]


@pytest.mark.parametrize(
    ("has", "problem"),
    [
        ({}, 'add to "page" (a.js): "%s of %d": "{0} of {1}",'),
        ({"%s of %d": ""}, 'add to "page" (a.js): "%s of %d": "{0} of {1}",'),
        ({"%s of %d": "{1}{0+}", "Old": "旧"}, 'remove from "page", as unused: "Old": "旧",'),
        ({"%s of %d": "{0}"}, 'in "page", use {0}, {1}: "%s of %d": "{0}",'),
        ({"%s of %d": "{0}{1}{2}"}, 'in "page", use {0}, {1}: "%s of %d": "{0}{1}{2}",'),
        ({"%s of %d": "{0}{1}%s"}, 'in "page", use {0}, {1}: "%s of %d": "{0}{1}%s",'),
    ],
)
def test_each_problem_says_what_to_do(has, problem):
    needs = {"page": {"%s of %d": "a.js"}, "words": {}, "gateway": {}}
    assert check.problems({"page": has}, needs) == [problem]


@pytest.mark.parametrize(
    ("source", "marked"),
    [
        ('el("p.hint", "Zero", name)', 'el("p.hint", $t("Zero"), name)'),
        ('`${a ? "On" : `${b} s`} now`', '$t`${a ? $t("On") : $t`${b} s`} now`'),
        ('{ placeholder: "off" }', '{ placeholder: $t("off") }'),
        ('x.replace(/["`] a/, "") + "No more"', 'x.replace(/["`] a/, "") + $t("No more")'),
        ('t("Tare", "a weight") // "Not this"', None),
        ('{ "Cache-Control": `${a}: ${b}`, method: "GET" }', None),
        ('field === "word order" && node.closest("main button")', None),
    ],
)
def test_only_a_scripts_texts_are_translated(source, marked):
    assert scripts.mark(source) == (marked or source)


def test_a_message_is_gathered_whole_and_types_and_docstrings_are_not():
    source = '''
def refuse(scale: "Scale | None") -> "list[str] | None":
    """Not a message."""
    print("only for the console")
    words = "scale %02d is %s" % (1, "not stable") + ": see " + hint
    words += ", at 5%% or more"
    raise Refusal("a-code", words, "two names".split())
'''
    found = [text for text, _ in board.messages(source)]
    assert found == ["scale %d is %s: see %s", "not stable", "%s, at 5% or more"]


def test_a_packed_language_is_small_and_holds_no_long_english():
    file = page_pack.languages()["zh-CN.json.gz"]
    assert len(file) < 45_000
    assert "bias resistors" not in json.dumps(json.loads(gzip.decompress(file)))


def test_two_messages_that_pack_alike_are_refused():
    twins = {f"scale %d is a long way {way} of its usual range": way for way in ("east", "west")}
    with pytest.raises(UserError, match="cannot be told from another"):
        packed.pack({"gateway": twins})
