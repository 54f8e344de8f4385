from support.tree_copy import copy_tree, python
from weighgate.families.table import facts
from weighgate.families.tr010 import parameters as tr010_parameters
from weighgate_tools import parameter_reference


def test_its_command_writes_the_file(tmp_path):
    copy_tree(tmp_path)
    (tmp_path / "docs").mkdir()
    assert python(tmp_path, "-m", "weighgate_tools.parameter_reference") == (0, "")
    assert (tmp_path / "docs/parameters.md").read_text("utf-8") == parameter_reference.render()


def test_an_eh_tr010s_stored_baud_has_the_codes_of_its_facts():
    assert tr010_parameters._BAUDS == facts("tr010").BAUDS
