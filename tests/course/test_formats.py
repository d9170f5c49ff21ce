"""Courses of earlier formats. `whole_releases.py` builds all of each."""

import ast

import pytest
import yaml
from authoring import code, replace, small_course, text
from nbformat.v4 import new_notebook
from releases import RELEASES, own_files, stored_course

import epilab as ep
from epilab.cli import main
from epilab.course import commands, copies, formats, notebooks
from epilab.course.folder import Course

ADDED = 'exclude="pair-based"'
TABLE = """import epilab as ep
result = ep.compare(ep.SIS(1, 1), ep.networks.ring(30), t_max=1, runs=2, rng=1)
assert len(result.errors) == 6
"""


def sources(notebook):
    return [cell.source for cell in notebook.cells]


def migrated(*cells):
    notebook = new_notebook(cells=[code(source) for source in cells])
    return formats.migrated(notebook, 1).cells[-1].source


@pytest.mark.parametrize(
    ("imports", "before", "after"),
    [
        ("import epilab as ep", "ep.compare(m, n)", f"ep.compare(m, n, {ADDED})"),
        ("import epilab", "epilab.compare(m, (n))", f"epilab.compare(m, (n), {ADDED})"),
        ("from epilab import *", "compare(m, n,  # a, b\n)", f"compare(m, n,  # a, b\n{ADDED})"),
        ("from epilab import compare as c", "c(m, n # a, b\n)", f"c(m, n # a, b\n, {ADDED})"),
        ("import epilab as ep", "β = ep.compare(β, t=(1),)", f"β = ep.compare(β, t=(1), {ADDED},)"),
        (
            "%matplotlib inline\nfrom epilab import experiments",
            "!ls\nexperiments.phase_diagram(**given)",
            f"!ls\nexperiments.phase_diagram(**given, {ADDED})",
        ),
        ("import epilab as ep", "table.compare(other)", None),
        ("import epilab as ep", "# ep.compare(m, n)\n'ep.compare(m, n)'", None),
        ("import epilab as ep", "ep.compare(m, n, methods=['dbmf'])", None),
        ("import epilab as ep\nknown = 'pair-based'", "ep.compare(m, n)", None),
        ("import epilab as ep", "ep.compare(m, n", None),
    ],
)
def test_only_calls_that_take_every_theory_are_changed(imports, before, after):
    assert migrated(imports, before) == (after or before)
    if after:
        ast.parse(after.replace("!ls", ""))
        assert migrated(imports, after) == after


def test_exclude_leaves_a_theory_out_and_checks_its_name():
    ring, setting = ep.networks.ring(30), {"t_max": 1, "runs": 2, "rng": 1}
    every = list(ep.compare(ep.SIS(1, 1), ring, **setting).errors)
    rest = list(ep.compare(ep.SIS(1, 1), ring, exclude="pair-based", **setting).errors)
    assert "pair-based" in every and rest == [name for name in every if name != "pair-based"]
    diagram = ep.phase_diagram(ep.SIS, ring, [1], exclude=["ibmf", "dbmf"], **setting)
    assert set(diagram.theories) == set(every) - {"ibmf", "dbmf"}
    with pytest.raises(ValueError, match="Did you mean 'pair-based'"):
        ep.compare(ep.SIS(1, 1), ring, exclude="pairbased", **setting)


@pytest.mark.parametrize("number", RELEASES)
def test_a_released_course_is_known_by_its_pages_whatever_its_settings(number, tmp_path):
    stored_course(number, tmp_path)
    config = yaml.safe_load((tmp_path / "_config.yml").read_text())
    for settings in ({}, {"epilab": {"solutions": "none"}}):
        config.pop("epilab", None)
        (tmp_path / "_config.yml").write_text(yaml.safe_dump(config | settings))
        assert Course(tmp_path).format == number


@pytest.mark.parametrize(("number", "changed"), [(1, ["11-measuring", "14-which-theory"]), (2, [])])
def test_upgrade_changes_what_it_must_and_keeps_the_old_files(number, changed, tmp_path, capsys):
    stored_course(number, tmp_path)
    before, read = own_files(tmp_path), [sources(page.notebook) for page in Course(tmp_path).pages]
    replace(tmp_path / "_toc.yml", "- file: book/14", "# file: book/14")  # it may come back
    assert main(["upgrade", str(tmp_path)]) == 0
    replace(tmp_path / "_toc.yml", "# file: book/14", "- file: book/14")

    after = own_files(tmp_path)
    changed = {"_config.yml", *(f"book/{name}.ipynb" for name in changed)}
    assert {name for name in before if before[name] != after[name]} == changed
    assert own_files(tmp_path / ".before-upgrade-1") == {name: before[name] for name in changed}
    assert Course(tmp_path).format == formats.CURRENT and b"# Give the" in after["_config.yml"]
    assert [sources(page.stored) for page in Course(tmp_path).pages] == read
    assert main(["upgrade", str(tmp_path)]) == 0
    assert "Nothing was changed" in capsys.readouterr().out and own_files(tmp_path) == after


def test_an_old_course_is_built_refreshed_and_handed_out_with_its_code_untouched(tmp_path):
    course = small_course(tmp_path / "course", old=[text("# 1. Old"), code(TABLE)])
    replace(course / "_config.yml", "format: 3", "format: 1")
    before = own_files(course)
    with pytest.warns(UserWarning, match="format 1.*book/old.ipynb.*upgrade"):
        commands.build(course)
        copies.handout(tmp_path / "out", course)
    assert own_files(course) == before
    assert ADDED in notebooks.read(tmp_path / "out/book/old.ipynb").cells[1].source
    assert Course(tmp_path / "out").format == formats.CURRENT
    with pytest.warns(UserWarning, match="format 1"):
        commands.refresh(course / "book/old.ipynb")
    cell = notebooks.read(course / "book/old.ipynb").cells[1]
    assert cell.source == TABLE and cell.execution_count == 1


@pytest.mark.parametrize(
    "config",
    [
        "title: T",
        "title: T\nepilab:\nlogo: x\n",
        "epilab: # mine\n\n    # why\n    solutions: 1-4\n",
        "epilab: {solutions: none}\n",
        "epilab:\n  solutions: none\n  format: 2 # then\n",
    ],
)
def test_the_format_is_recorded_and_no_other_setting_changes(config):
    before, after = yaml.safe_load(config), yaml.safe_load(formats.recorded_in(config))
    assert after == before | {"epilab": (before.get("epilab") or {}) | {"format": formats.CURRENT}}
    assert formats.recorded_in(config).count("#") == config.count("#")


@pytest.mark.parametrize(("value", "advice"), [("99", "came with the course"), ("new", "whole")])
def test_a_format_that_cannot_be_read(value, advice, tmp_path, capsys):
    replace(
        small_course(tmp_path, a=[text("# A")]) / "_config.yml", "format: 3", f"format: {value}"
    )
    assert main(["build", str(tmp_path)]) == 1
    assert advice in capsys.readouterr().err


def test_a_new_course_records_its_format(tmp_path):
    copies.new(tmp_path, chapters="2")
    assert Course(tmp_path).settings["format"] == formats.CURRENT
