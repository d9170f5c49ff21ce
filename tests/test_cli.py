from unittest.mock import Mock

import pytest

from epilab.cli import main


@pytest.fixture
def links(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("source,target\n<script>,$x_\n<script>,b\n$x_,b\nb,c\nc,c\n")
    return path


def test_report_in_the_terminal_and_as_a_page(links, tmp_path, capsys):
    page = tmp_path / "page.html"
    assert main(["report", str(links), "--mu", "0.5", "--output", str(page)]) == 0
    printed = capsys.readouterr()
    assert "ibmf" in printed.out and "<script>" in printed.out
    assert printed.err.count("self-loop") == 1
    assert "&lt;script&gt;" in page.read_text("utf-8")
    assert "<script>" not in page.read_text("utf-8")


def test_report_never_overwrites(links, capsys):
    before = links.read_text()
    assert main(["report", str(links), "--output", str(links)]) == 1
    assert "exists already" in capsys.readouterr().err
    assert links.read_text() == before


def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, capsys):
    path = tmp_path / "three.txt"
    path.write_text("1 2 3\n2 3 4\n3 4 1\n4 1 2\n")
    assert main(["report", str(path)]) == 1
    assert "--format 'edges'" in capsys.readouterr().err
    assert main(["report", str(path), "--format", "edges"]) == 0


@pytest.mark.parametrize(
    ("words", "kind", "total"),
    [
        ("calls.csv", "", 2),
        ("calls.csv --weight --directed", "weighted, directed", 9),
        ("--weight calls.csv", "weighted", 9),
        ("--weight hours calls.csv", "weighted", 18),
        ("--directed calls.csv --weight 4", "weighted, directed", 18),
    ],
)
def test_weights_and_directions_reach_the_report(words, kind, total, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("epilab.report.make_report", make_report := Mock())
    (tmp_path / "calls.csv").write_text("from,to,weight,hours\na,b,2,5\nb,a,3,6\nb,c,4,7\n")
    assert main(["report", *words.split()]) == 0
    (network,) = make_report.call_args.args
    assert (network.kind, network.weights.sum()) == (kind, total)


def test_advice_on_weights_names_the_flags(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("epilab.report.make_report", Mock())
    (path := tmp_path / "calls.csv").write_text("from,to,count,value\na,b,2,5\nb,a,3,6\n")
    assert main(["report", str(path), "--weight"]) == 1
    assert "--weight 'count'" in capsys.readouterr().err
    assert main(["report", str(path)]) == 0
    assert "Pass --weight to keep the weights" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["report", "--weight"])
    assert "needs a FILE" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    [
        ["report", "absent.txt"],
        ["report", "."],
        ["report", "links.csv", "--mu", "-1"],
        ["report", "links.csv", "--mu", "nan"],
        ["report", "links.csv", "--format", "egdes"],
        ["report", "links.csv", "--output", "absent/page.html"],
        ["refresh", "links.csv"],
        ["refresh", "absent.ipynb"],
        ["serve", "--port", "70000"],
    ],
)
def test_bad_input_gets_one_plain_line(arguments, links, capsys, monkeypatch):
    monkeypatch.chdir(links.parent)
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("epilab: ")


@pytest.mark.parametrize("arguments", [[], ["biuld"], ["new"], ["build", "--fast"]])
def test_bad_usage_points_to_the_help(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    (line,) = capsys.readouterr().err.splitlines()
    assert "--help" in line
