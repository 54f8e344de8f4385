"""Checks real requests and replies against docs/openapi.json."""

import json
import re
from pathlib import Path

from jsonschema import Draft202012Validator

DOCS = Path(__file__).resolve().parents[2] / "docs"
DESCRIPTION = json.loads((DOCS / "openapi.json").read_text())
OPERATIONS = {
    (method.upper(), path): operation
    for path, item in DESCRIPTION["paths"].items()
    for method, operation in item.items()
}
ERROR_CODES = DESCRIPTION["components"]["schemas"]["Error"]["properties"]["error"]["properties"][
    "code"
]["examples"]
# What any request may meet, and so what an operation's `default` stands for.
_LIMIT_STATUSES = (408, 411, 413, 431)
_BYTES = "application/octet-stream"


def _closed(part):
    """Clients must allow new fields. Here, a field that is not described is a failure."""
    if isinstance(part, list):
        return [_closed(each) for each in part]
    if not isinstance(part, dict):
        return part
    closing = {"additionalProperties": False} if "properties" in part else {}
    return {key: _closed(value) for key, value in part.items()} | closing


_COMPONENTS = _closed(DESCRIPTION["components"])


def resolve(part):
    if "$ref" not in part:
        return part
    *_, kind, name = part["$ref"].split("/")
    return DESCRIPTION["components"][kind][name]


def _validate(value, schema):
    Draft202012Validator(_closed(schema) | {"components": _COMPONENTS}).validate(value)


def find_operation(method, url):
    path = url.partition("?")[0]
    if (method, path) in OPERATIONS:  # it comes before a template that fits too
        return method, path
    (key,) = [
        (each, template)
        for each, template in OPERATIONS
        if each == method and re.fullmatch(re.sub(r"{\w+}", "[^/]+", template), path)
    ]
    return key


def check_request(method, url, body):
    operation = OPERATIONS[find_operation(method, url)]
    names = [resolve(each)["name"] for each in operation.get("parameters", ())]
    assert set(re.findall(r"[?&](\w+)=", url)) <= set(names)
    if body is None:
        assert not operation.get("requestBody", {}).get("required")
    elif isinstance(body, bytes) and _BYTES in operation["requestBody"]["content"]:
        assert body
    else:
        body = json.loads(body) if isinstance(body, bytes) else body
        _validate(body, operation["requestBody"]["content"]["application/json"]["schema"])


def check_reply(method, url, reply):
    responses = OPERATIONS[find_operation(method, url)]["responses"]
    status = "default" if reply.status in _LIMIT_STATUSES else str(reply.status)
    assert status in responses, f"{method} {url}: {reply.status} {reply.body}"
    media_type = reply.headers["Content-Type"].partition(";")[0]
    schema = resolve(responses[status])["content"][media_type]["schema"]
    if media_type == "application/json":
        _validate(json.loads(reply.body), schema)
    if reply.status >= 400:
        assert reply.json["error"]["code"] in ERROR_CODES
