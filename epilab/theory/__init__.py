"""Every level of theory, one module a method, behind four questions."""

from epilab.theory.cutoff import cutoff_asymptote, cutoff_threshold
from epilab.theory.dbmf import steady_theta, theta_map
from epilab.theory.percolation import (
    Percolation,
    critical_transmissibility,
    outbreak_probability,
    percolate,
    percolation_size,
    transmissibility,
)
from epilab.theory.questions import (
    characteristic_time,
    final_size,
    final_size_by_group,
    solve,
    steady_state,
    steady_state_by_degree,
    steady_state_by_node,
    threshold,
)
from epilab.theory.registry import methods
from epilab.theory.reproduction import reproduction_number
from epilab.theory.solutions import ExactSolution, Solution

__all__ = [
    "ExactSolution",
    "Percolation",
    "Solution",
    "characteristic_time",
    "critical_transmissibility",
    "cutoff_asymptote",
    "cutoff_threshold",
    "final_size",
    "final_size_by_group",
    "methods",
    "outbreak_probability",
    "percolate",
    "percolation_size",
    "reproduction_number",
    "solve",
    "steady_state",
    "steady_state_by_degree",
    "steady_state_by_node",
    "steady_theta",
    "theta_map",
    "threshold",
    "transmissibility",
]
