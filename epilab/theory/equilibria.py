"""Thresholds and self-consistency equations, as the methods share them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from epilab.arguments import Floats, warn
from epilab.models import SIRS, Model

#: Takes an array; returns a function's values there, and its slopes.
Curve: TypeAlias = Callable[[Floats], tuple[Floats, Any]]

#: Stands for β/μ when μ = 0. Every formula has reached its limit there, to rounding error.
NO_RECOVERY = 1e30
ROUNDING = 1e-12
MAX_NEWTON_STEPS = 100
MAX_INNER_STEPS = 1000


def beta_over_mu(model: Model) -> float:
    """Return β/μ, the one number that steady states and final sizes depend on."""
    if model.beta == 0 or model.rates.get("sigma") == 0:
        return 0.0
    mu = model.rates.get("mu", 0)
    return min(model.beta / mu, NO_RECOVERY) if mu else NO_RECOVERY


def infectious_share(model: Model) -> float:
    """Return i/(i + r) in the steady state, where μi = ωr.

    In every mean field, the i + r of SIRS obeys the steady-state equation of SIS.
    """
    return model.omega / (model.omega + model.mu) if isinstance(model, SIRS) and model.mu else 1.0


def rate_threshold(mu: float, gain: float) -> float:
    """Return the β at which infection, at rate β × `gain`, balances recovery."""
    return mu / gain if gain > ROUNDING else math.inf


def link_threshold(mu: float, branching: float) -> float:
    """Return the β at which T × `branching` = 1, where T = β/(β + μ) is the transmissibility."""
    if abs(branching - 1) < 1e-9:  # a chain: only T = 1 carries the infection all the way
        return math.inf if mu else 0.0
    return rate_threshold(mu, branching - 1)


def largest_root(f: Callable[[float], float]) -> float:
    """Return the largest x in [0, 1] with x = f(x), where f(0) = 0 and f(x)/x falls.

    Dividing by x removes the root at 0, so a root just above the threshold is found as well as any.
    """
    from scipy.optimize import brentq

    tiny = 1e-100
    if f(1.0) >= 1:
        return 1.0
    if f(tiny) / tiny <= 1 + 1e-14:
        return 0.0
    return float(brentq(lambda x: f(x) / x - 1, tiny, 1, xtol=tiny, rtol=1e-13, maxiter=1000))


def endemic(exposure: Floats) -> tuple[Floats, Floats]:
    """Return the SIS steady state h/(1 + h) under a force h (in units of μ), and its slope."""
    return exposure / (1 + exposure), (1 + exposure) ** -2.0


def ever_infected(exposure: Floats) -> tuple[Floats, Floats]:
    """Return the chance 1 − exp(−h) of infection by a total force h, and its slope."""
    return -np.expm1(-exposure), np.exp(-exposure)


def largest_fixed_point(
    links: Any, send: Curve, respond: Curve, top: Any = 1.0, directed: bool = False
) -> Floats:
    """Return the largest x = respond(links @ send(x)). Unless `directed`, it is symmetric.

    Plain iteration slows without limit near a threshold. Newton's method does not, and since the
    map is rising and concave, it comes down from x = `top` without passing the answer.
    """
    x = np.full(links.shape[0], top, float)
    for step in range(MAX_NEWTON_STEPS):
        sent, send_slope = send(x)
        image, respond_slope = respond(links @ sent)
        residual, size = x - image, x.max()
        if size < 10 * ROUNDING:
            return np.zeros_like(x)
        if np.abs(residual).max() <= ROUNDING * size:
            return image
        if step < 3:  # far from the answer, a plain step gains as much at less cost
            x = image
        else:
            correction = (_directed_step if directed else _newton_step)(
                links, respond_slope, send_slope, residual
            )
            x = np.clip(x - correction, x / 100, top)
    warn(
        "The search for the long-run state did not converge: its equations hold only to "
        f"{np.abs(residual).max():.1g}. Move beta further from the threshold.",
        RuntimeWarning,
    )
    return x


def _newton_step(links: Any, a: Floats, b: Any, residual: Floats) -> Floats:
    """Solve δ = residual + a (links @ (b δ)) by conjugate gradients, in a symmetric form."""
    from scipy.sparse.linalg import LinearOperator, cg

    scale = np.sqrt(a * b)
    operator = LinearOperator(links.shape, lambda z: z - scale * (links @ (scale * z)), dtype=float)
    pushed = links @ (b * residual)
    z, _ = cg(operator, scale * pushed, rtol=1e-2, maxiter=MAX_INNER_STEPS)
    return residual + a * (pushed + links @ (scale * z))


def _directed_step(links: Any, a: Floats, b: Any, residual: Floats) -> Floats:
    """Solve the same equation where `links` has no symmetry, by GMRES."""
    from scipy.sparse.linalg import LinearOperator, gmres

    operator = LinearOperator(links.shape, lambda z: z - a * (links @ (b * z)), dtype=float)
    return gmres(operator, residual, rtol=1e-4, restart=50, maxiter=MAX_INNER_STEPS // 50)[0]
