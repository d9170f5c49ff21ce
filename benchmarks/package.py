"""The simulator, the theories and the readers, with EoN beside them."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import EoN
import numpy as np

import epilab as ep
from benchmarks.timing import Row, best, in_new_process, pace

NETWORKS = {
    "Erdős–Rényi": lambda n: ep.networks.erdos_renyi(n, 10, rng=1),
    "Barabási–Albert": lambda n: ep.networks.barabasi_albert(n, 5, rng=1),
}
SIS, SIR = ep.SIS(0.2, 1), ep.SIR(0.3, 1)
MILLION = """
import resource, sys, epilab as ep
ep.simulate(ep.SIR(0.3, 1), ep.networks.scale_free(10**6, gamma=2.5, k_min=3, rng=1), rng=1)
if sys.platform == "linux":  # ru_maxrss there would include the parent's
    print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024)
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def events() -> Iterator[Row]:
    for name, make in NETWORKS.items():
        small, large = make(10**5), make(10**6)
        graph = small.to_networkx()
        for model, t_max, theirs in [(SIS, 8, EoN.fast_SIS), (SIR, np.inf, EoN.fast_SIR)]:
            costs = [1 / pace(model, net, t_max) for net in (small, large)]
            seconds, (t, *_) = best(partial(theirs, graph, model.beta, 1, rho=0.01, tmax=t_max), 1)
            ratio, case = seconds / (len(t) - 1) / costs[0], f"{model.name}, {name}"
            speed = f"{1e-6 / costs[0]:.1f} million, {ratio:.0f}× EoN"
            yield Row(f"Events a second, N = 10⁵: {case}", speed, "100×; 300×")
            growth = f"{costs[1] / costs[0]:.2f}×"
            yield Row(f"Cost per event, 10⁶ against 10⁵: {case}", growth, "2.5×; 1.5×")


def sweeps() -> Iterator[Row]:
    net = NETWORKS["Erdős–Rényi"](10**5)
    many = partial(ep.ensemble, SIS, net, runs=48, t_max=8, rng=1, progress=False)
    one, two = (best(partial(many, n_jobs=cores))[0] for cores in (1, 2))
    yield Row("`ensemble` of 48 runs, two cores against one", f"{one / two:.2f}×", "1.7×; 1.9×")
    net, betas = NETWORKS["Erdős–Rényi"](1000), np.linspace(0.01, 0.3, 30)
    sweep = partial(ep.phase_diagram, ep.SIS, net, betas, runs=50, t_max=100, rng=1, progress=False)
    one, two = (best(partial(sweep, n_jobs=cores), 1)[0] for cores in (1, 2))
    measure = "Phase diagram, 30 β × 50 runs, N = 1000: one core; two"
    yield Row(measure, f"{one:.1f} s; {two:.1f} s", "10 s")


def ibmf() -> Iterator[Row]:
    for name, make in NETWORKS.items():
        net = make(10**6)
        seconds = best(partial(ep.threshold, ep.SIS, net, "ibmf"), 1)[0]
        seconds += best(partial(ep.steady_state, SIS, net, "ibmf"), 1)[0]
        measure = f"IBMF threshold and steady state, N = 10⁶: {name}"
        yield Row(measure, f"{seconds:.1f} s", "30 s; 10 s")
        net = make(1000)
        ours = best(partial(ep.solve, SIS, net, "ibmf", t_max=8))[0]
        eon = partial(EoN.SIS_individual_based, net.to_networkx(), 0.2, 1, rho=0.01, tmax=8)
        ratio = best(partial(eon, tcount=201))[0] / ours
        yield Row(f"IBMF `solve` against EoN, N = 1000: {name}", f"{ratio:.0f}×", "30×; 100×")


def start_up() -> Iterator[Row]:
    yield Row("`import epilab`", f"{in_new_process('import epilab')[0]:.2f} s", "0.7 s; 0.3 s")
    first = "import epilab as ep; ep.simulate(ep.SIR(0.3, 1), ep.networks.erdos_renyi(1000, 10))"
    yield Row("First simulation in a new process", f"{in_new_process(first)[0]:.2f} s", "2 s; 1 s")
    seconds, peak = in_new_process(MILLION, 2)
    result = f"{seconds:.1f} s, {int(peak) / 1e9:.2f} GB"
    yield Row("Generate a scale-free network, N = 10⁶, and run SIR", result, "10 s, 1 GB; 3 s")


def reading() -> Iterator[Row]:
    links = NETWORKS["Barabási–Albert"](10**6 + 5).edges
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "links.txt"
        path.write_text("%d %d\n" * len(links) % tuple(links.ravel().tolist()))
        seconds = best(partial(ep.read_network, path), 2)[0]
    yield Row("Read five million rows of integer ids", f"{seconds:.1f} s", "15 s; 3 s")
