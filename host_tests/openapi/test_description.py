"""The description and the code name the same routes and error codes."""

import re
from importlib import import_module

from jsonschema import Draft202012Validator

from support import dropping
from support.api_description import DESCRIPTION, DOCS, ERROR_CODES, OPERATIONS, resolve
from weighgate.serve.http.routing import Router
from weighgate_tools import sources

FILES = {
    ".".join(path.relative_to(folder.parent).with_suffix("").parts): path
    for folder in map(sources.package_dir, sources.OWN_PACKAGES)
    for path in folder.rglob("*.py")
}
NEVER_AN_HTTP_ERROR = {"unknown-command", "not-tried"}  # a PLC's result; a member's outcome


def shape(path):
    return re.sub(r"<[^>]+>|{\w+}", "*", path)


def test_every_route_in_the_code_is_described_and_no_other(make_world):
    app, gateway = Router(), make_world({}).gateway
    dropping.put_back()
    for name in FILES:
        if name.endswith("routes"):
            import_module(name).mount(app, gateway)
    in_code = {
        (method, shape(pattern)) for methods, pattern, *_ in app.routes for method in methods
    }
    assert in_code == {(method, shape(path)) for method, path in OPERATIONS}


def test_every_error_code_in_the_code_is_listed():
    source = "".join(path.read_text() for path in FILES.values())
    raised = set(re.findall(r'[Rr]efusal\(\s*"([a-z_-]+[a-z])"', source))
    assert "wrong-token" in raised
    assert raised - NEVER_AN_HTTP_ERROR <= set(ERROR_CODES)


def test_the_manual_lists_every_route():
    manual = (DOCS / "http.md").read_text()
    listed = {
        (method, shape(re.sub(r"\b[A-Z]+\b", "{x}", path)))
        for methods, path in re.findall(r"^\| ([A-Z, ]+) \| `(/[^`?]*)", manual, re.M)
        for method in methods.split(", ")
    }
    assert listed == {(method, shape(path)) for method, path in OPERATIONS}


def test_the_schemas_are_sound_and_path_parameters_are_declared():
    for schema in DESCRIPTION["components"]["schemas"].values():
        Draft202012Validator.check_schema(schema)
    for (_, path), operation in OPERATIONS.items():
        parameters = [resolve(each) for each in operation.get("parameters", ())]
        declared = [each["name"] for each in parameters if each["in"] == "path"]
        assert declared == re.findall(r"{(\w+)}", path)
