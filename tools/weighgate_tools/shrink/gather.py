"""Spells out `gather("facts")` as imports, so that those files of all families can be joined."""

import ast

from weighgate.families.table import MODELS
from weighgate_tools.shrink.syntax import Program, substitute

_TABLE = "weighgate.families.table"


def spell_out_gathers(program: Program) -> None:
    held = [model for model in MODELS if f"weighgate.families.{model}" in program]
    for module, tree in program.items():
        body: list[ast.stmt] = []
        for node in tree.body:
            match node:
                case ast.FunctionDef(name="gather") if module == _TABLE:
                    continue
                case ast.ImportFrom() if node.module == _TABLE:
                    node.names = [alias for alias in node.names if alias.name != "gather"]
                case ast.Assign(value=ast.Call(ast.Name("gather"), [ast.Constant(str(file))])):
                    imports = [_import(program, model, file) for model in held]
                    body += [ast.copy_location(each, node) for each in imports]
                    names = [ast.Name(each.names[0].name, ast.Load()) for each in imports]
                    node.value = ast.Tuple([*names], ast.Load())
            body.append(node)
        tree.body = body


def _import(program: Program, model: str, file: str) -> ast.ImportFrom:
    """Each family's object gets a name of its own."""
    module, name = f"weighgate.families.{model}.{file}", file.upper()
    own_name = f"{name}_{model.upper()}"
    substitute(program[module], {name: own_name}, (ast.Name,))
    for node in (node for tree in program.values() for node in tree.body):
        if isinstance(node, ast.ImportFrom) and node.module == module:
            for alias in node.names:
                if alias.name == name:
                    alias.name, alias.asname = own_name, alias.asname or name
    return ast.ImportFrom(module, [ast.alias(own_name)], 0)
