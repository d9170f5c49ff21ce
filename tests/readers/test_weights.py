"""Weights and directions, against files that networkx, igraph and SciPy wrote."""

import re
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite

import epilab as ep
from epilab.networks import SimplifiedWarning, lambda_max

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def weights_of(net, shift=0):
    """Return each link's weight, by its labels; in rising order unless it has a direction."""
    labels = [x - shift if shift else x for x in net.labels]
    pairs = [(labels[u], labels[v]) for u, v in net.edges]
    keys = pairs if net.directed else [tuple(sorted(pair)) for pair in pairs]
    return dict(zip(keys, net.weights.tolist(), strict=True))


def matrix(graph):
    return nx.to_scipy_sparse_array(graph, dtype=float)


def by_igraph(format):
    def save(graph, path):
        made = igraph.Graph(len(graph), list(graph.edges), directed=graph.is_directed())
        made.es["weight"] = [float(w) for *_, w in graph.edges(data="weight")]
        made.vs["name"] = list(map(str, graph))
        made.write(str(path), format=format)

    return save


def as_workbook(graph, path):
    book = openpyxl.Workbook()
    for row in [("Source", "Target", "Weight"), *graph.edges(data="weight")]:
        book.active.append(row)
    book.save(path)


def as_market(symmetry):
    def save(graph, path):
        with path.open("wb") as file:
            mmwrite(file, matrix(graph), symmetry="general" if graph.is_directed() else symmetry)

    return save


#: How to write each kind of file, and the number that its first node gets.
WRITERS = {
    "dicts.txt": (nx.write_edgelist, 0),
    "dicts.csv": (lambda g, p: nx.write_edgelist(g, p, delimiter=","), 0),
    "weighted.txt": (nx.write_weighted_edgelist, 0),
    "pandas.csv": (lambda g, p: nx.to_pandas_edgelist(g).to_csv(p), 0),
    "german.csv": (lambda g, p: nx.to_pandas_edgelist(g).to_csv(p, sep=";", decimal=","), 0),
    "book.xlsx": (as_workbook, 0),
    "multiline.txt": (nx.write_multiline_adjlist, 0),
    "matrix.csv": (lambda g, p: nx.to_pandas_adjacency(g).to_csv(p), 0),
    "matrix.txt": (lambda g, p: np.savetxt(p, matrix(g).toarray()), 0),
    "general.mtx": (as_market("general"), 1),
    "symmetric.mtx": (as_market("symmetric"), 1),
    "nx.net": (nx.write_pajek, 0),
    "nx.gml": (nx.write_gml, 0),
    "nx.graphml": (nx.write_graphml, 0),
    "nx.gexf": (nx.write_gexf, 0),
    "ig.gml": (by_igraph("gml"), 0),
    "ig.lgl": (by_igraph("lgl"), 0),
    "ig.ncol": (by_igraph("ncol"), 0),
    "ig.leda": (by_igraph("leda"), 0),
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_karate_club_keeps_its_weights(name, tmp_path):
    club = nx.Graph(nx.karate_club_graph().edges(data=True))
    WRITERS[name][0](club, tmp_path / name)
    net = ep.read_network(tmp_path / name, weight=True)
    assert net.n_edges == 78 and lambda_max(net) == pytest.approx(21.687566)


@pytest.mark.parametrize("name", WRITERS)
def test_directed_weights_come_back_as_they_were_written(name, tmp_path):
    graph, rng = nx.gnp_random_graph(12, 0.4, seed=1, directed=True), np.random.default_rng(1)
    expected = {link: int(rng.integers(1, 40)) / 4 for link in graph.edges}
    nx.set_edge_attributes(graph, expected, "weight")
    save, shift = WRITERS[name]
    save(graph, path := tmp_path / name)
    assert weights_of(ep.read_network(path, weight=True, directed=True), shift) == expected
    assert weights_of(ep.read_network(path, directed=True), shift) == dict.fromkeys(expected, 1)
    added = Counter()
    for link, weight in expected.items():
        added[tuple(sorted(link))] += weight
    with pytest.warns(SimplifiedWarning, match="both ways, and their weights were added"):
        assert weights_of(ep.read_network(path, weight=True), shift) == added


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from("abcd"), st.sampled_from("abcd"), st.integers(0, 10**7)),
        min_size=1,
    ),
    st.sampled_from([(",", ".", ""), (";", ",", "."), ("\t", ".", ","), (";", ",", " ")]),
    st.booleans(),
)
def test_a_round_trip(read, rows, marks, directed):
    gap, decimal, thousands = marks
    lines, expected = [gap.join(["weight", "target", "source"])], Counter()
    for u, v, cents in rows:
        number = f"{cents / 100:_.2f}".replace(".", decimal).replace("_", thousands)
        lines.append(gap.join([number, v, u]))
        if u != v and cents:
            expected[(u, v) if directed else tuple(sorted((u, v)))] += cents / 100
    net = read("\n".join(lines), weight=True, directed=directed)
    assert weights_of(net) == pytest.approx(dict(expected))
    assert set(net.labels) == {node for row in rows for node in row[:2]}


def test_real_files(shared_data, recwarn):
    folder = shared_data / "networks"
    flights = ep.read_network(folder / "flights-airport.csv", weight=True, directed=True)
    assert lambda_max(flights) == pytest.approx(109615.56, abs=0.01) and not recwarn
    for name, rows in {
        "workplace_InVS_tij.dat.zip": 9827,
        "out.sociopatterns-infectious": 17298,
    }.items():
        assert ep.read_network(folder / name, weight=True).weights.sum() == rows


GRAPHML = """<graphml><key id="k" for="edge" attr.name="weight"><default>7</default></key>
<key id="h" for="edge" attr.name="hours"><default>4</default></key><graph edgedefault="undirected">
<node id="1"/><node id="2"/><node id="3"/><edge source="1" target="2"/>
<edge source="3" target="2" directed="true"><data key="k">2</data></edge></graph></graphml>"""
GEXF = """<gexf><graph defaultedgetype="directed"><nodes><node id="1"/><node id="2"/><node id="3"/>
</nodes><edges><edge source="1" target="2" type="mutual" weight="7"/>
<edge source="3" target="2" weight="2"/></edges></graph></gexf>"""
LEDA = "LEDA.GRAPH\nstring\nint\n-2\n2\n|{1}|\n|{2}|\n2\n1 2 0 |{3}|\n1 2 0 |{4}|\n"
MARKET = "%%MatrixMarket matrix coordinate real general\n2 2 1\n"


@pytest.mark.parametrize(
    "text",
    [
        GRAPHML,
        GEXF,
        "*Vertices 3\n*Edges\n1 2 7\n*Arcs\n3 2 2 c Blue\n",
        "Source,Target,Type,Weight\n1,2,Undirected,7\n3,2,Directed,2\n",
        "dl n=3 format=edgelist1\ndata:\n1 2 7\n2 1 7\n3 2\n3 2 1\n",
        "To station,From station,weight\n1,2,7\n2,1,7\n2,3,2\n",
    ],
)
def test_mixed_directions(text, read, notice):
    both = {"weight": True, "directed": True}
    assert weights_of(read(text, **both)) == {(1, 2): 7, (2, 1): 7, (3, 2): 2}
    assert set(weights_of(read(text, directed=True))) == {(1, 2), (2, 1), (3, 2)}
    assert "direction" not in notice(text, **both)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 2\n*Matrix\n0 7\n7 0\n",
        "dl n=2\ndata:\n0 7\n7 0\n",
        "dl n=2 nm=2\ndata:\n0 3\n3 0\n0 4\n4 0\n",
        "dl n=2 format=lowerhalf\ndata:\n0\n7 0\n",
        "%%MatrixMarket matrix coordinate integer symmetric\n2 2 1\n2 1 7\n",
        "% sym positive\n1 2 3 1247658439\n2 1 4 1247658459\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 7 ] ]",
        "# 1\n2 7.0\n# 2\n1 7.0\n",
        LEDA,
    ],
)
def test_an_undirected_link_goes_both_ways_and_is_not_doubled(text, read, notice):
    assert weights_of(read(text, weight=True)) == {(1, 2): 7}
    assert weights_of(read(text, weight=True, directed=True)) == {(1, 2): 7, (2, 1): 7}
    assert "direction" not in notice(text, weight=True)


def test_a_list_of_edges_from_both_ends_has_no_repeats(notice):
    assert not notice("*Vertices 3\n*Edgeslist\n1 2 3\n2 1\n3 1\n", directed=True)


def test_a_half_matrix_goes_both_ways_but_a_triangle_of_zeros_does_not(read):
    half = ",a,b,c\na,0,,\nb,2,0,\nc,0,3,0\n"
    assert read(half, directed=True).n_edges == 4
    zeros = ",a,b,c\na,0,0,0\nb,2,0,0\nc,0,3,0\n"
    assert weights_of(read(zeros, weight=True, directed=True)) == {("b", "a"): 2, ("c", "b"): 3}


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a b\nb a\nb c\n", {}, [2, 1]),
        ("a: b, b\nb: a, a, c\nc: b\n", {"format": "adjlist"}, [2, 1]),
        ("20 a b 9\n40 b a 9\n40 b c 9\n", {}, [2, 1]),
        ("20 1 2\n40 2 1\n40 2 3\n", {"columns": "2,3"}, [2, 1]),
        ("time,i,j,duration\n1,a,b,5\n2,b,c,6\n", {}, [1, 1]),
        ("a b 1247658439\na b 1247658459\nb c 1247658479\n", {}, [2, 1]),
        ("a b 3 1247658439\nb c 4 1247658479\n", {}, [3, 4]),
        ("edge_id,from,to,calls\n7,a,b,3\n8,b,c,4\n", {}, [3, 4]),
        ("from,to,x,y\na,b,1,3\nb,c,2,4\n", {"weight": "Y"}, [3, 4]),
        ("3 1 2\n4 2 3\n", {"weight": 1}, [3, 4]),
        ("a b {'c': 1, 'n': 3}\nb c {'c': 1, 'n': 4}\n", {"weight": "n"}, [3, 4]),
        ("a,b,{'c': 1, 'weight': 3}\nb,c,{'c': 1, 'weight': 4}\n", {}, [3, 4]),
        ("a b {'weight': 3}\nb c {}\n", {}, [3, 1]),
        ("x,y,weight\na,b,3\nd,,\nb,c,4\n", {"columns": "x,y"}, [3, 4]),
        ("from;to;weight\na;b;1.250\nb;c;4\n", {"decimal": ","}, [1250, 4]),
        ("from,to,weight\na,b,1.250\nb,c,4.000\n", {}, [1.25, 4]),
        ('from,to,weight\na,b,"1,250"\nb,c,0.5\n', {}, [1250, 0.5]),
        (",a,b,c\na,0,1 250,0\nb,1 250,0,2\nc,0,2,0\n", {}, [1250, 2]),
        (GRAPHML, {"weight": "hours"}, [4, 4]),
    ],
)
def test_where_the_weights_come_from(text, options, expected, read):
    assert read(text, **{"weight": True} | options).weights.tolist() == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        *[
            (f"from,to,weight\na,b,1\nb,c,{cell}\n", {}, "line 3 has .* 0 for no link")
            for cell in ("-1", "nan", "inf", "1e999", "", "NA", "many", "5%", "1_0")
        ],
        ("a b\nb c\n", {}, "no weights, and no repeated links"),
        ("a: b\nb: a\n", {"format": "adjlist"}, "no weights"),
        ("from,to,year\na,b,2001\nb,c,2002\n", {"weight": "yaer"}, "weight names 'yaer'.*year"),
        ("from,to,id\na,b,5\nb,c,9\n", {}, "no weights.*weight='id'"),
        ("80 1 2\n20 2 3\n", {"columns": "2,3"}, "more like times or ids.*weight=1"),
        ("a b 2001\nb c 1999\n", {}, "more like times or ids.*weight=3"),
        ("".join(f"a n{i} {i}\n" for i in range(12)), {}, "more like times or ids"),
        ("from,to,calls,texts\na,b,1,2\n", {}, "column 'calls' or column 'texts'"),
        ("from,to,weight\na,b,1\n", {"weight": "to"}, "holds nodes"),
        ("from;to;weight\na;b;1,250\nb;c;4\n", {}, "line 2 .* decimal="),
        ("from;to;weight\na;b;1.250\nb;c;4\n", {}, "line 2 .* decimal="),
        ("from;to;weight\na;b;1.5\nb;c;4,5\n", {}, "line 3 .* same decimal mark"),
        ("x,y,w\na,b,2\nb,c,1,5\nc,d,3\n", {"columns": "x,y"}, "line 3 has more cells"),
        ("dl n=2 format=edgelist1\ndata:\n1 2 1,5\n", {}, "link from 1 to 2 has '1 and 5'"),
        ("*Vertices 2\n*Edges\n1 2 nan\n", {}, "link from 1 to 2 has 'nan'"),
        ("*Vertices 2\n*Edges\n1 2\n", {}, "no weights"),
        (MARKET + "1 2 1,5\n", {}, "line 3 .* point for decimals"),
        (MARKET + "1 2 -2\n", {}, "link from 1 to 2 .* negative"),
        (MARKET + "1 2 2\n", {"weight": 3}, "it is a matrix"),
        (GRAPHML.replace(">2<", "><"), {}, "link from 3 to 2 has nothing"),
        (GRAPHML, {"weight": "hour"}, "no link has the attribute 'hour'.*'hours'"),
        ("# a\nb 3\n# b\nc 2\n", {}, "format='lgl'"),
        ("head,tail,weight\na,b,1\n", {"directed": True}, "columns='tail,head'"),
        ("a b 1\n", {"zeros": "keep"}, "Leave out zeros"),
        ("a b 1\n", {"weight": 0}, "number from 1"),
    ],
)
def test_refusals(text, options, message, read):
    with pytest.raises(ValueError, match=message):
        read(text, **{"weight": True} | options)


def test_keywords_of_the_wrong_type(read):
    for options in ({"weight": 1.5}, {"weight": [1]}, {"directed": "yes"}):
        with pytest.raises(TypeError, match=f"{next(iter(options))} must be True"):
            read("a b 1\n", **options)


def test_the_warning_lists_only_what_was_left_out(notice):
    text = "from,to,weight,note\na,b,2,x\nb,a,3,y\na,b,1,z\nc,c,1,z\nb,c,1,z\n"

    def listed(**options):
        return set(
            re.findall("direction|weights in|merged|self-loop|'note'", notice(text, **options))
        )

    always = {"self-loop", "'note'"}
    assert listed() == always | {"direction", "weights in", "merged"}
    assert listed(weight=True) == always | {"direction"}
    assert listed(directed=True) == always | {"weights in", "merged"}
    assert listed(weight=True, directed=True) == always
    assert "weight=True" in notice(text) and "directed=True" in notice(text)
    assert "Took column 3 as the weights" in notice("a b 2\nb c 3\n", weight=True)
    assert "from 'x' to 'y'" in notice("x,y\na,b\n", directed=True, header="yes")
