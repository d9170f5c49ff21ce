import gzip
import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import networkx as nx
import numpy as np
import pytest
from bokeh_sampledata.airport_routes import routes

from epilab import datasets

NAME = "SFHH_tij.dat.gz"
CONTACTS = gzip.compress(
    "".join(f"{32520 + 20 * t} {1400 + t % 3} {1500 + t % 2}\n" for t in range(60)).encode()
)


@pytest.fixture(autouse=True)
def served(tmp_path, monkeypatch):
    """An empty folder behind a local server, which stands in for the real host in every test."""
    folder = tmp_path / "served"
    folder.mkdir()
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setattr(datasets, "SOCIOPATTERNS", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("EPILAB_DATA", str(tmp_path / "cache"))
    yield folder
    server.shutdown()
    server.server_close()


def test_airlines_are_the_routes_and_positions_follow_the_labels():
    network = datasets.airlines()
    expected = nx.from_pandas_edgelist(routes, "Source", "Destination")
    assert nx.utils.graphs_equal(network.to_networkx(), expected)
    assert (network.n_nodes, network.n_edges) == (352, 3017)
    positions = datasets.airport_positions()
    assert positions.shape == (352, 2) and np.isfinite(positions).all()
    assert positions[network.index(["LAX", "MIA"])].round().tolist() == [[-118, 34], [-80, 26]]


def test_weighted_airlines_count_the_carriers_of_each_route():
    carriers = {}
    for airline, *ends in routes[["Airline", "Source", "Destination"]].to_numpy():
        carriers.setdefault(frozenset(ends), set()).add(airline)
    plain, weighted = datasets.airlines(), datasets.airlines(weighted=True)
    assert weighted.labels == plain.labels and np.array_equal(weighted.edges, plain.edges)
    for u, v, weight in weighted.to_networkx().edges(data="weight"):
        assert weight == len(carriers[frozenset((u, v))])
    with pytest.raises(TypeError, match="weighted must be True or False"):
        datasets.airlines("yes")


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_contacts_have_their_times(shared_data):
    folder = shared_data / "networks"
    office, meeting = datasets.workplace_contacts(folder), datasets.conference_contacts(folder)
    assert (office.n_contacts, meeting.n_contacts) == (9827, 70261)
    assert (office.coarsened(86400).span, meeting.coarsened(86400).span) == (12, 2)
    assert set(office.duration) == set(meeting.duration) == {20}
    assert office.labels == datasets.workplace(folder).labels
    assert np.array_equal(office.aggregated().edges, datasets.workplace(folder).edges)


def test_boarding_school():
    school = datasets.boarding_school()
    assert (school.t[school.I.argmax()], school.I.max(), school.I.sum()) == (6, 298, 1559)
    assert school.i[0] == 3 / 763
    assert school.s is None and school.r is None


def test_eyam_has_its_known_reproduction_number():
    village = datasets.eyam()
    assert village.s + village.i + village.r == pytest.approx(1)
    assert village.R[-1] == village.ever_infected
    s = village.s
    assert s[0] * np.log(s[0] / s[-1]) / (1 - s[-1]) == pytest.approx(1.596, abs=5e-4)


@pytest.mark.filterwarnings("error::epilab.networks.SimplifiedWarning")
def test_a_contact_list_is_downloaded_once(served, monkeypatch):
    monkeypatch.setitem(datasets.SHA256, NAME, hashlib.sha256(CONTACTS).hexdigest())
    (served / NAME).write_bytes(CONTACTS)
    assert datasets.conference().n_edges == 6
    (served / NAME).unlink()
    assert datasets.conference().n_nodes == 5


def test_the_published_files_pass_their_checksums(served, shared_data, tmp_path):
    for name in datasets.SHA256:
        (served / name).write_bytes((shared_data / "networks" / name).read_bytes())
    assert datasets.workplace(tmp_path / "mine").n_edges == 755
    assert datasets.conference(tmp_path / "mine").n_edges == 9565
    assert {path.name for path in (tmp_path / "mine").iterdir()} == set(datasets.SHA256)


@pytest.mark.parametrize("fault", ["missing", "corrupt", "no network"])
def test_a_failed_download_says_where_to_put_the_file(fault, served, tmp_path, monkeypatch):
    def unreachable(*args, **kwargs):
        raise OSError("Network is unreachable")

    if fault == "corrupt":
        (served / NAME).write_bytes(CONTACTS)
    if fault == "no network":
        monkeypatch.setattr("socket.socket.connect", unreachable)
    with pytest.raises(OSError, match="Could not download") as error:
        datasets.conference()
    assert f"save it as {tmp_path / 'cache' / NAME}" in str(error.value)
    assert not (tmp_path / "cache" / NAME).exists()


def test_a_different_file_of_the_same_name_is_left_alone(tmp_path):
    (tmp_path / NAME).write_bytes(b"my own")
    with pytest.raises(ValueError, match="Move it away"):
        datasets.conference(tmp_path)
    assert (tmp_path / NAME).read_bytes() == b"my own"
