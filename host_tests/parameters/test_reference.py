from support.tree_copy import copy_tree, python
from weighgate_tools import parameter_reference


def test_its_command_writes_the_file(tmp_path):
    copy_tree(tmp_path)
    (tmp_path / "docs").mkdir()
    assert python(tmp_path, "-m", "weighgate_tools.parameter_reference") == (0, "")
    assert (tmp_path / "docs/parameters.md").read_text("utf-8") == parameter_reference.render()
