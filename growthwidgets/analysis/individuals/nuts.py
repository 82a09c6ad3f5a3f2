"""Sampling with NumPyro's NUTS. Only this module imports JAX.

The Laplace approximation supplies the coordinates, in which the posterior is close to a standard normal: the
population is measured from its mode, and each fish from its own mode given the population. That is a change of
variables with its Jacobian, so the draws are of the exact posterior however poor the approximation is.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.diagnostics import effective_sample_size, gelman_rubin
from numpyro.infer.hmc import hmc
from scipy.special import logit, ndtri
from scipy.stats import rankdata

from ...fitting.mixed.matrices import determinant, solve
from ...fitting.mixed.maximum import Maximum, maximise
from ...models.maths import Array
from ...progress import checkpoint, part
from .coordinates import EXPONENTS, SPREADS, PopulationCoordinates
from .curves import log_sizes
from .effects import BAD_START, FishEffects
from .priors import Priors
from .repeated_sizes import RepeatedSizes

CHAINS = 4
_WARM_UP = 300
_ACCEPTANCE = 0.97  # young fish bound their q from above only, and longer steps diverge at that boundary


class Chains(NamedTuple):
    """Chains and draws are the last two axes."""

    x: Array
    fish: Array  # ln p and ln q, by fish
    diverging: np.ndarray


def constrain(coordinates: PopulationCoordinates, u: Any, xp: Any = np) -> tuple[Any, Any]:
    """From any real numbers to the population's coordinates, with the log of the Jacobian."""
    # l2 and l3 as a length and a direction: otherwise they form a funnel where the spread of q may be small.
    x = list(u)
    (log_l1, angle, log_sd_q) = u[SPREADS]
    x[SPREADS] = xp.exp(log_l1), xp.exp(log_sd_q) * xp.tanh(angle), xp.exp(log_sd_q) / xp.cosh(angle)
    log_jacobian = log_l1 + 2 * log_sd_q - xp.log(xp.cosh(angle))
    for i in range(EXPONENTS, len(x)):
        (low, high) = coordinates.bounds[:, i]
        share = 1 / (1 + xp.exp(-u[i]))
        x[i] = low + (high - low) * share
        log_jacobian = log_jacobian + xp.log(share * (1 - share))
    return x, log_jacobian


def _mode(observed: RepeatedSizes, priors: Priors) -> Maximum:
    coordinates = priors.coordinates
    u = coordinates.start(observed)
    bounds = coordinates.bounds
    low, high = bounds[:, EXPONENTS:]
    u[EXPONENTS:] = logit(np.clip((u[EXPONENTS:] - low) / (high - low), 0.02, 0.98))
    u[SPREADS] = np.log(0.15), 0.2, np.log(0.2)
    bounds[:, SPREADS] = [[-12, -8, -12], [2, 8, 2]]
    bounds[:, EXPONENTS:] = [[-12], [12]]

    def penalty(u: Array) -> float:
        x, log_jacobian = constrain(coordinates, u)
        return -float(priors.log_density(x) + log_jacobian)

    def model_at(u: Array) -> FishEffects:
        return FishEffects(observed, coordinates.population(constrain(coordinates, u)[0]))

    return maximise(model_at, u, bounds, BAD_START, penalty)


def _model(observed: RepeatedSizes, priors: Priors, mode: Maximum) -> Callable[[Any], tuple[Any, Any]]:
    """From the sampler's position to minus the log posterior, and to what is kept of a draw."""
    coordinates = priors.coordinates
    size = len(mode.x)
    values, vectors = np.linalg.eigh(mode.covariance)
    root = (
        vectors * np.sqrt(np.clip(values, 1e-14, 4))
        if mode.definite and not mode.inactive.any()
        else np.diag(mode.scale)
    )

    def total(values: Any) -> Any:
        return jax.ops.segment_sum(values, observed.fish, observed.count, indices_are_sorted=True)

    def model(position: Any) -> tuple[Any, Any]:
        x, log_jacobian = constrain(coordinates, mode.x + root @ position[:size], jnp)
        pop = coordinates.population(x, jnp)
        noise = position[size:].reshape(2, -1)
        local = FishEffects(observed, pop).expand(jnp.asarray(mode.modes.z), jnp, total)
        # One step only: repeated steps overshoot for badly fitting fish, and the sampler then diverges.
        z = mode.modes.z - solve(local.curvature, local.gradient, jnp)
        first = local.curvature[0, 0]
        cross = local.curvature[0, 1]
        volume = determinant(local.curvature)
        second = noise[1] * jnp.sqrt(first / volume)
        z = z + jnp.stack([noise[0] / jnp.sqrt(first) - cross / first * second, second])
        log_p, log_q = pop.fish(z)
        fitted = log_sizes(observed.time, pop.log_m0, log_p[observed.fish], log_q[observed.fish], pop.a, pop.b, jnp)
        misfit = jnp.sum((fitted - observed.log_size) ** 2) / pop.sigma**2 + jnp.sum(z**2) + jnp.sum(jnp.log(volume))
        cost = misfit / 2 + len(observed.time) * jnp.log(pop.sigma) - priors.log_density(x, jnp) - log_jacobian
        return cost, (jnp.stack(x), jnp.stack([log_p, log_q]))

    return model


def run_chains(observed: RepeatedSizes, priors: Priors, draws: int, seed: int | None) -> Chains:
    with part(0, 0.05):
        mode = _mode(observed, priors)
    rng = np.random.default_rng(seed)
    size = len(mode.x)
    x = np.empty((size, CHAINS, draws))
    fish = np.empty((2, observed.count, CHAINS, draws))
    diverging = np.empty((CHAINS, draws), dtype=bool)
    # For this thread and this block only, so that a user's own JAX code keeps its precision.
    switches: Any = jax if hasattr(jax, "enable_x64") else import_module("jax.experimental")
    with switches.enable_x64(True), part(0.05, 1):
        model = _model(observed, priors, mode)
        potential = jax.jit(lambda position: model(position)[0])
        begin, move = hmc(potential, algo="NUTS")
        settings = {"step_size": 0.2, "target_accept_prob": _ACCEPTANCE, "max_tree_depth": 8}
        start = jax.jit(lambda position, key: begin(position, _WARM_UP, rng_key=key, **settings))
        keep = jax.jit(lambda position: model(position)[1])

        @jax.jit
        def step(state: Any, factor: float) -> Any:
            tuned = state.adapt_state
            state = move(state._replace(adapt_state=tuned._replace(step_size=factor * tuned.step_size)))
            return state._replace(
                adapt_state=state.adapt_state._replace(step_size=state.adapt_state.step_size / factor)
            )

        for chain in range(CHAINS):
            position = np.append(rng.uniform(-2, 2, size), rng.normal(size=2 * observed.count))
            state = start(position, jax.random.PRNGKey(rng.integers(2**31)))
            for i in range(-_WARM_UP, draws):
                checkpoint((chain + (i + _WARM_UP) / (draws + _WARM_UP)) / CHAINS)
                # Paths of one length through a near-normal posterior only mirror each draw, and the tails mix slowly.
                state = step(state, 1.0 if i < 0 else rng.uniform(0.5, 1))
                diverged = bool(state.diverging)  # waits for the step, so that Cancel leaves no work queued
                if i >= 0:
                    x[:, chain, i], fish[:, :, chain, i] = keep(state.z)
                    diverging[chain, i] = diverged
    return Chains(x, fish, diverging)


def mixing(draws: Array) -> tuple[float, float]:
    """The worst rank-normalised split R-hat and bulk effective size of (quantities, chains, draws)."""

    def scores(values: Array) -> Array:
        ranks = rankdata(values.reshape(-1, values.shape[-1]), axis=0).reshape(values.shape)
        return ndtri((ranks - 0.375) / (len(values) * values.shape[1] + 0.25))

    half = draws.shape[-1] // 2
    r_hats = []
    sizes = []
    for i in range(0, len(draws), 200):
        checkpoint()
        split = np.concatenate([draws[i : i + 200, :, :half], draws[i : i + 200, :, -half:]], axis=1).transpose(1, 2, 0)
        bulk = scores(split)
        tails = scores(np.abs(split - np.median(split, axis=(0, 1))))
        r_hats += [gelman_rubin(bulk).max(), gelman_rubin(tails).max()]
        effective = effective_sample_size(bulk)
        # Draws that alternate about the mean can make the estimate negative; they are no worse than independent.
        sizes.append(np.where(effective < 0, split[..., 0].size, effective).min())
    return float(np.max(r_hats)), float(np.min(sizes))
