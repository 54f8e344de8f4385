"""What a release offers to programs and scripts, one line a fact: routes, fields and flags.

A later release may add lines, but no DEMANDS about a thing that was there.
"""

import argparse
import json
import re

from weighgate_tools import cli

DEMANDS = "demands "


def of(root):
    return {*_api(json.loads((root / "docs/openapi.json").read_text())), *_command_lines(root)}


def new_demands(before, now):
    """Such as a required field in an old request. In a new, optional object it harms nobody."""
    for line in sorted(now - before):
        if line.startswith(DEMANDS) and line.removeprefix(DEMANDS).rpartition(" ")[0] in before:
            yield line


def _api(description):
    """The tests in openapi/ hold this description equal to the real routes and replies."""

    def resolved(part):
        while "$ref" in part:
            *_, kind, name = part["$ref"].split("/")
            part = description["components"][kind][name]
        return part

    def facts(schema, place, is_sent):
        if not isinstance(schema, dict):
            return
        schema = resolved(schema)
        yield place
        kinds = schema.get("type", [])
        yield from (f"{place} is {kind}" for kind in ([kinds] if isinstance(kinds, str) else kinds))
        values = schema.get("enum", []) + ([schema["const"]] if "const" in schema else [])
        values += schema.get("examples", []) if place.endswith("error code") else []
        yield from (f"{place} = {json.dumps(value)}" for value in values)
        for name in schema.get("required", ()):
            yield f"{DEMANDS}{place} {name}" if is_sent else f"{place} {name} always"
        inner = {**schema.get("properties", {}), "[]": schema.get("items")}
        for name, part in {**inner, "*": schema.get("additionalProperties")}.items():
            yield from facts(part, f"{place} {name}", is_sent)
        for part in schema.get("oneOf", []) + schema.get("anyOf", []) + schema.get("allOf", []):
            yield from facts(part, place, is_sent)

    yield from facts({"$ref": "#/components/schemas/Error"}, "a refusal:", False)
    for path, item in description["paths"].items():
        for method, operation in item.items():
            route = f"{method.upper()} {path}"
            yield route
            body = resolved(operation.get("requestBody", {}))
            for parameter in map(resolved, operation.get("parameters", ())):
                yield from facts(parameter["schema"], f"{route} ?{parameter['name']}", True)
                if parameter.get("required"):
                    yield f"{DEMANDS}{route} ?{parameter['name']}"
            if body.get("required"):
                yield f"{DEMANDS}{route} body"
            if {} not in (operation.get("security", description.get("security")) or [{}]):
                yield f"{DEMANDS}{route} token"
            for content in body.get("content", {}).values():
                yield from facts(content["schema"], f"{route} body", True)
            for status, reply in operation["responses"].items():
                for media, content in resolved(reply).get("content", {}).items():
                    if status.startswith("2"):
                        yield f"{route} {status} in {media}"
                        yield from facts(content["schema"], f"{route} {status}", False)


def _command_lines(root):
    yield from _flags(cli.build_parser(), "weighgate")
    for main in (root / "tools/weighgate_tools").glob("*/__main__.py"):
        for flag in re.findall(r'add_argument\(\s*"([-\w]+)"', main.read_text()):
            yield f"python -m weighgate_tools.{main.parent.name} {flag}"
    for target in re.findall(r"^([a-z-]+):", (root / "Makefile").read_text(), re.M):
        yield f"make {target}"
    for profile in (root / "boards").glob("*.json"):
        for port in json.loads(profile.read_text())["ports"]:
            yield f"board {profile.stem} has {port}"


def _flags(parser, command):
    yield command
    places = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _flags(inner, f"{command} {name}")
            continue
        for flag in action.option_strings or [f"argument-{places.index(action) + 1}"]:
            yield f"{command} {flag}"
            if action.nargs in (0, "?", "*"):
                yield f"{command} {flag} without a value"
            if action.nargs != 0:
                yield f"{command} {flag} with a value"
            yield from (f"{command} {flag} = {choice}" for choice in action.choices or ())
            if action.required and action.nargs != "*":
                yield f"{DEMANDS}{command} {flag}"
