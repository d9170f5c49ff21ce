"""Stand-ins for a network, for methods that need less than its full list of links."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from epilab.arguments import real, whole
from epilab.networks.degrees import DegreeDistribution
from epilab.networks.groups import Groups
from epilab.networks.network import Network, as_network
from epilab.networks.temporal import TemporalNetwork


@dataclass(frozen=True)
class WellMixed:
    """A population of `n` people, each in contact with `k` others chosen anew at every instant.

    Any two of them transmit at rate βk/(n − 1). People are labelled 0 to n − 1.

    Examples
    --------
    >>> WellMixed(1000, 4)
    WellMixed(n=1000, k=4.0)
    """

    n: int
    k: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole("n", self.n, low=1))
        object.__setattr__(self, "k", real("k", self.k))

    @property
    def n_nodes(self) -> int:
        """The number of people."""
        return self.n

    @property
    def mean_degree(self) -> float:
        """The number of contacts a person has."""
        return self.k

    @property
    def labels(self) -> range:
        """The label of each person."""
        return range(self.n)


Population: TypeAlias = Network | WellMixed | DegreeDistribution | TemporalNetwork | Groups


def as_population(network: Any) -> Population:
    """Return any kind of population as it is, and anything else as a `Network`."""
    return network if isinstance(network, Population) else as_network(network)
