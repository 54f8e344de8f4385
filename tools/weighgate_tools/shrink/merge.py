"""Joins modules that are only ever loaded together, since each costs heap (docs/architecture.md).

A member's statements move into its host, below those of the members before it, and every import
of the member becomes an import of the host.
"""

import ast
import builtins

from weighgate.families.table import MODELS
from weighgate.lifetime import role
from weighgate_tools.shrink.syntax import (
    Function,
    Program,
    names_in_text,
    statement_lists,
    substitute,
    walk,
    walk_all,
)


def _in(package: str, names: str) -> list[str]:
    return [f"{package}.{name}" for name in names.split()]


def _of_each_family(file: str) -> list[str]:
    return [f"weighgate.families.{model}.{file}" for model in MODELS]


Groups = dict[str, list[str]]

# By host. A member comes after those that it imports, and the host's own code comes last.
GROUPS = {
    "weighgate": [
        *_in("weighgate", "compat errors heap ondemand storage drivers.state drivers.base"),
        *_in("weighgate.wire", "settings crc_table core query modbus modbus_rtu receiver"),
        *_in("weighgate", "units scales.decimal_text"),
        "weighgate_fw.restart_note",
    ],
    "weighgate_fw.gateway": [
        *_in("weighgate.polling", "turn schedule module pump port freshness"),
        *_in("weighgate.scales", "scale reading_json channel table tare_store"),
        *_in("weighgate.serve", "image slave"),
        "weighgate.site",
        "weighgate_fw.error_log",
    ],
    "weighgate.serve.blocks": ["weighgate.serve.detail_blocks"],
    "weighgate_fw.plc_tasks": _in("weighgate.serve", "master plc_commands"),
    "weighgate.serve.http.api": [
        *_in("weighgate.serve.http", "replies connection routing reading_routes"),
        "weighgate_fw.net.http_server",
    ],
    "weighgate.families.table": ["weighgate.drivers.facts", *_of_each_family("facts")],
    "weighgate.features.metrics.routes": ["weighgate.features.metrics.text"],
    "weighgate.serve.http.csv_text": ["weighgate.serve.http.query_string"],
    "weighgate.commissioning": ["weighgate.commissioning.parts"],
    "weighgate.commissioning.scan.search": [
        *_in("weighgate.commissioning.scan", "prober probe"),
        *_of_each_family("probe"),
        "weighgate.commissioning.scan.identify",
    ],
    "weighgate.commissioning.site_restore": ["weighgate.commissioning.site_restore.files"],
    "weighgate_fw.app": ["weighgate_fw.supervisor"],
    "weighgate_fw.net.modbus_tcp": ["weighgate.serve.tcp_session"],
    "weighgate_fw.net.wifi_radio": ["weighgate_fw.net.access_point"],
    "weighgate_fw.adapters.rp2": ["weighgate_fw.adapters.chip", "weighgate.quiet"],
    "weighgate_fw.adapters.esp32": _in("weighgate_fw.adapters", "chip esp32_memory"),
    "weighgate_fw.start.board": [
        "weighgate_fw.adapters.esp32_pieces",
        "weighgate_fw.start.small_heap",
    ],
    "weighgate_fw.start.sequence": _in(
        "weighgate_fw.start", "last_restart features networks stored"
    ),
    "weighgate.config": _in("weighgate.config", "limits parts problems"),
    "weighgate.config.parser": _in("weighgate.config", "encoding tokens"),
    "weighgate.config.schema": ["weighgate.config.section"],
}


def groups_of(program: Program) -> Groups:
    """GROUPS, and for each feature the resident files that its `start` imports."""
    groups = dict(GROUPS)
    for start in program:
        folder, _, file = start.rpartition(".")
        if file == "start" and folder.startswith("weighgate.features."):
            members = [it for it in _imported(program, start, folder) if role(it) == "resident"]
            members = [it for it in members if not _says_dropped(program[it])]
            if len(members) > 1:
                groups[members[-1]] = members[:-1]
    return groups


def _imported(program: Program, module: str, folder: str) -> list[str]:
    """What of `folder` the module imports at its top, each after what that imports."""
    found: list[str] = []
    for node in program[module].body:
        if isinstance(node, ast.ImportFrom):
            for name in [node.module or "", *(f"{node.module}.{each.name}" for each in node.names)]:
                if name in program and name.startswith(folder + "."):
                    found += [*_imported(program, name, folder), name]
    return list(dict.fromkeys(found))


def _says_dropped(tree: ast.Module) -> bool:
    return ast.unparse(tree.body[-1]) == "dropped_after_start(__name__)"


def parts_of(host: str, lengths: dict[str, int], groups: Groups = GROUPS) -> list[tuple[str, int]]:
    """The modules in `host`, each with the number of lines that come before it."""
    parts, offset = [], 0
    for module in [*(each for each in groups.get(host, ()) if each in lengths), host]:
        parts.append((module, offset))
        offset += lengths[module]
    return parts


def merge(program: Program, lengths: dict[str, int]) -> None:
    """`lengths` is each module's number of lines."""
    joined = groups_of(program)
    groups = {host: parts_of(host, lengths, joined) for host in joined if host in program}
    hosts = {module: host for host, parts in groups.items() for module, _ in parts}
    for node in walk_all(program):
        for name in names_in_text(node) + _configuration_part(node):
            if hosts.get(name, name) != name:
                raise ValueError(f"{name} is loaded by name: it cannot be joined to {hosts[name]}")
    owners = {host: _make_names_distinct(program, host, parts) for host, parts in groups.items()}
    for module, tree in program.items():
        home = hosts.get(module, module)
        for block in statement_lists(tree):
            block[:] = [made for node in block for made in _redirect(node, hosts, home)]
    for host, parts in groups.items():
        trees = [ast.increment_lineno(program.pop(module), offset) for module, offset in parts]
        program[host] = ast.Module([node for tree in trees for node in tree.body], [])
        for module in program:  # importing a package's module sets an attribute of its name
            package, _, leaf = module.rpartition(".")
            if package == host and leaf in owners[host]:
                raise ValueError(f"{leaf} is a module of {host} and a name in {owners[host][leaf]}")


def _configuration_part(node: ast.AST) -> list[str]:
    """The module that `part("name")` loads."""
    if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "part":
        return ["weighgate.config." + name for each in node.args for name in names_in_text(each)]
    return []


def _globals(body: list[ast.stmt]) -> dict[str, str | None]:
    """Each name that is bound, and where it is imported from."""
    found: dict[str, str | None] = {}
    for node in body:
        if isinstance(node, Function | ast.ClassDef):
            found[node.name] = None
        elif isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                found[alias.asname or alias.name] = f"{getattr(node, 'module', '')}.{alias.name}"
        elif isinstance(node, ast.Try):
            found |= _globals([*node.body, *(s for each in node.handlers for s in each.body)])
        else:
            stored = (each for each in walk(node) if isinstance(each, ast.Name))
            found |= {each.id: None for each in stored if isinstance(each.ctx, ast.Store)}
    return found


def _is_imported(program: Program, module: str, name: str) -> bool:
    blocks = (block for tree in program.values() for block in statement_lists(tree))
    imports = (node for block in blocks for node in block if isinstance(node, ast.ImportFrom))
    return any(
        node.module == module and alias.name == name for node in imports for alias in node.names
    )


def _make_names_distinct(
    program: Program, host: str, parts: list[tuple[str, int]]
) -> dict[str, str]:
    """Private names and constants that clash get a number. Returns what each name stands for."""
    meanings = {name: "builtins" for name in dir(builtins) if not name.startswith("_")}
    for number, (module, _) in enumerate(parts):
        for name, origin in _globals(program[module].body).items():
            meaning = origin or f"{module}.{name}"
            if meanings.setdefault(name, meaning) == meaning or name.isupper() and origin:
                continue
            if not (name.startswith("_") or name.isupper()) or _is_imported(program, module, name):
                raise ValueError(f"{meaning} and {meanings[name]} clash when joined into {host}")
            kinds = (ast.Name, ast.Global)
            substitute(program[module], {name: f"{name}_{number}"}, kinds)
            for node in program[module].body:
                if isinstance(node, Function | ast.ClassDef) and node.name == name:
                    node.name = f"{name}_{number}"
    return meanings


def _redirect(node: ast.stmt, hosts: dict[str, str], home: str) -> list[ast.stmt]:
    if not isinstance(node, ast.ImportFrom):
        return [node]
    source = hosts.get(node.module or "", node.module)
    kept, lines = [], []
    for alias in node.names:
        local = alias.asname or alias.name
        host = hosts.get(f"{node.module}.{alias.name}")
        if host == home:
            lines.append(f"{local} = __import__('sys').modules[__name__]")
        elif host:
            package, _, leaf = host.rpartition(".")  # `load` may not have told the package of it
            lines.append(f"{f'from {package} ' if package else ''}import {leaf} as {local}")
        elif source != home:
            kept.append(alias)
        elif alias.asname:
            lines.append(f"{local} = {alias.name}")
    statements = [ast.ImportFrom(source, kept, 0)] if kept else []
    made = [*statements, *ast.parse("\n".join(lines)).body]
    return [ast.copy_location(each, node) for each in made]
