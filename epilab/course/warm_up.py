"""Work that every kernel of a first build would otherwise do for itself, at the same time.

The build runs this in a process of its own while it reads the pages. Python then has its bytecode
for the libraries, and numba has compiled the simulator that nearly every chapter uses.
"""

import epilab as ep

if __name__ == "__main__":
    ep.ensemble(ep.SIR(1, 1), ep.networks.ring(5), runs=1)
    ep.simulate(ep.SIR(1, 1), ep.networks.ring(5))
