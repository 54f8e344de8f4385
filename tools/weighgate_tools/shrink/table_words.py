"""Keeps the words of the features' table from becoming names, which are never freed.

The compiler makes a name of every short text, but of no bytes. So a feature that is not configured
leaves nothing in the heap once the table has gone.
"""

import ast

from weighgate_tools.shrink.syntax import Program

_TABLE = "weighgate.features.table"
_LONGEST_NAME = 10  # MICROPY_ALLOC_PARSE_INTERN_STRING_LEN


def words_as_bytes(program: Program) -> None:
    """Its rows are a list at the top level."""
    for statement in program[_TABLE].body if _TABLE in program else ():
        if isinstance(statement, ast.Assign) and isinstance(statement.value, ast.List):
            _Decoded().visit(statement.value)


class _Decoded(ast.NodeTransformer):
    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if not isinstance(node.value, str) or not 0 < len(node.value) <= _LONGEST_NAME:
            return node
        made = ast.parse(f"{node.value.encode()!r}.decode()", mode="eval").body
        for each in ast.walk(made):
            ast.copy_location(each, node)
        return made
