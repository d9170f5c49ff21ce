import _thread
import re
import sys
import threading
import time

import joblib
import numpy as np
import pytest

import epilab as ep
from epilab.parallel import run_jobs


@pytest.mark.parametrize("n_jobs", [None, 1, 2, -1, -2])
def test_results_come_in_order(n_jobs):
    assert run_jobs(pow, [(x, 2) for x in range(20)], n_jobs=n_jobs) == [x**2 for x in range(20)]


def test_a_failure_reaches_the_caller_and_spoils_no_later_call():
    with pytest.raises(ZeroDivisionError):
        run_jobs(divmod, [(1, 1), (1, 0)], n_jobs=2)
    assert run_jobs(divmod, [(7, 2)], n_jobs=2) == [(3, 1)]


@pytest.mark.parametrize("n_jobs", [0, 1.5, "all"])
def test_bad_n_jobs(n_jobs):
    with pytest.raises((ValueError, TypeError), match="n_jobs"):
        run_jobs(pow, [], n_jobs=n_jobs)


@pytest.mark.parametrize(
    ("progress", "quiet", "seconds", "shown"),
    [(True, "1", 0, True), (None, "", 0, False), (None, "", 1.1, True), (None, "1", 1.1, False)],
)
def test_when_the_bar_shows(progress, quiet, seconds, shown, capsys, monkeypatch):
    monkeypatch.setenv("EPILAB_QUIET", quiet)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run_jobs(time.sleep, [(seconds,)], progress=progress, description="napping")
    assert ("napping" in capsys.readouterr().err) == shown


def test_a_log_gets_a_bar_only_on_request_and_then_counts_runs_in_few_lines(capsys, monkeypatch):
    monkeypatch.delenv("EPILAB_QUIET")
    run_jobs(time.sleep, [(0.3,)] * 4)
    assert capsys.readouterr().err == ""
    run_jobs(time.sleep, [(0.15,)] * 4, progress=True)
    assert capsys.readouterr().err.count("/4") == 2
    ep.ensemble(ep.SI(1), ep.networks.ring(5), runs=250, progress=True)
    assert re.search(r"250/250 .*run/s", capsys.readouterr().err)


def test_joblib_sets_the_default_number_of_threads():
    meeting = threading.Barrier(2, timeout=30)
    with joblib.parallel_config(n_jobs=2):
        assert sorted(run_jobs(meeting.wait, [(), ()])) == [0, 1]
        assert run_jobs(threading.get_ident, [()], n_jobs=1) == [threading.get_ident()]


ENDLESS = {
    "run": lambda net, t: ep.simulate(ep.SIS(1, 1), net, times=[t], rng=1),
    "discrete": lambda net, t: ep.simulate(ep.SIS(0.5, 0.5), net, times=[t], discrete=True, rng=1),
    "threads": lambda net, t: ep.ensemble(ep.SIS(1, 1), net, times=[t], n_jobs=2, rng=1),
    "stationary": lambda net, t: ep.simulation.quasi_stationary(ep.SIS(1, 1), net, t_relax=t),
}


@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_every_thread(name):
    net = ep.networks.complete(30)
    ENDLESS[name](net, 1)  # compiles
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[name](net, 1e12)
    for _ in range(50):
        before = time.process_time()
        time.sleep(0.1)
        if time.process_time() - before < 0.005:
            return
    pytest.fail("a thread is still computing")


def test_a_dask_cluster_gives_the_same_numbers():
    from distributed import Client, LocalCluster

    def sweep():
        ring = ep.networks.ring(50, 4)
        populations = [
            ring,
            ring.with_weights(np.linspace(0.1, 3, ring.n_edges)),
            ep.networks.activity_driven(np.full(50, 0.5), 3, 2, rng=1).repeated(),
            ep.Groups({"here": 30, "there": 30}, 4, [[0, 1], [1, 0]]),
        ]
        options = {"runs": 6, "t_max": 3, "infected": 5, "rng": 1, "n_jobs": -1}
        return [ep.ensemble(ep.SIS(1, 1), each, **options).I for each in populations]

    def where():
        from distributed import get_worker

        return get_worker().address

    here = sweep()
    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address=None,
        ) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        assert "127.0.0.1" in run_jobs(where, [()], n_jobs=-1)[0]
        np.testing.assert_array_equal(sweep(), here)
