"""The four ways to learn costs through a linear or integer program, for JAX and PyTorch alike.

Write w(c) for the decision that minimises c'w over the region. The library supplies w without a derivative, and each
method builds on it an expression whose own derivative is the estimator.
"""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from ._layer_arguments import Library, Region, as_settings, check_costs, read_array, read_region


class DecisionBase(ABC):
    _library: ClassVar[Library]

    def __init__(
        self,
        *,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = (0, None),
        method: str = "highs",
        options: Mapping[str, Any] | None = None,
        integrality: Any = None,
    ) -> None:
        self._region = read_region(self._library, A_ub, b_ub, A_eq, b_eq, bounds)
        self._prepare(self._region, integrality, as_settings(method, options))

    @abstractmethod
    def _prepare(self, region: Region, integrality: Any, settings: str) -> None:
        """Keeps the region in the form that the library's solve takes."""

    @abstractmethod
    def _decide(self, c: Any, fixed: bool = True) -> Any:
        """w(c), with NaN where there is no optimum. If it is `fixed`, differentiating it raises."""

    @abstractmethod
    def _with_blackbox_gradient(self, c: Any, x: Any, step: Any) -> Any:
        """x, whose gradient goes back to c by blackbox_gradient()."""

    @abstractmethod
    def _normal(self, key: Any, shape: tuple[int, ...], like: Any) -> Any:
        """Standard normal noise."""

    @abstractmethod
    def _constant(self, array: Any) -> Any:
        """The same values without a derivative."""

    @abstractmethod
    def _beside(self, array: Any, like: Any) -> Any:
        """A result of read_array() as an array of the library, with the type and the device of any `like`."""

    def solve(self, c: Any) -> Any:
        """The decisions that minimise ``c @ x``.

        They have no gradient in `c`, so use this to evaluate a model, and the other methods to train it.

        Parameters
        ----------
        c : array, shape (..., n)
            The costs.

        Returns
        -------
        array, shape (..., n)
            An optimal vertex for each problem, or NaN if it has none.
        """
        return self._decide(self._read(c, "c"), fixed=False)

    def perturbed(self, c: Any, sigma: Any = 1.0, samples: int = 10, key: Any = None) -> Any:
        """The mean decision under normal noise on the costs, which is smooth in them (Berthet and others).

        Parameters
        ----------
        c : array, shape (..., n)
            The costs.
        sigma : float or array, default 1.0
            The standard deviation of the noise, in the units of the costs. It may be learned.
        samples : int, default 10
            How many times each problem is solved. All go in one batch.
        key : jax.Array or torch.Generator
            The source of the noise. JAX needs one, and PyTorch's default is its global generator.

        Returns
        -------
        array, shape (..., n)
            The mean decision, or NaN if a sample has no optimum. Its derivatives are unbiased estimates.
        """
        # The samples stay where they were drawn, and each is weighted by the change of its density with c and sigma.
        # The weights are 1, but their derivatives give the estimator mean(w Z') / sigma, and those of any higher order.
        # Each sample is measured from the mean of the others, which lowers the variance and adds no bias.
        xp, c = self._library.xp, self._read(c, "c")
        noise = self._noise(c, sigma, samples, key)
        sigma = sigma + xp.zeros_like(c)
        drawn = self._constant(sigma) * noise
        decisions = self._decide(self._constant(c) + drawn)
        mean = xp.mean(decisions, axis=0)
        solved = xp.isfinite(mean)
        c, sigma = xp.where(solved, c, 0), xp.where(solved, sigma, 1)
        log_density = -xp.sum(((drawn + (self._constant(c) - c)) / sigma) ** 2 / 2 + xp.log(sigma), axis=-1)
        excess = xp.exp(log_density - self._constant(log_density))[..., None] - 1
        spread = xp.where(solved, (decisions - mean) / (samples - 1) if samples > 1 else decisions, 0)
        return mean + xp.where(solved, xp.sum(excess * spread, axis=0), 0)

    def blackbox(self, c: Any, step: Any = 10.0) -> Any:
        """The decisions of :meth:`solve`, with the gradient of Vlastelica and others.

        If a loss has the gradient ``g`` in the decisions, the backward pass solves again, and gives the costs the
        gradient ``(solve(c + step * g) - solve(c)) / step``. There is no forward mode and no second derivative.

        Parameters
        ----------
        c : array, shape (..., n)
            The costs.
        step : float, default 10.0
            It should make ``step * g`` about as large as the costs. A loss that is a mean over the batch has a smaller
            ``g``, and needs a larger step.

        Returns
        -------
        array, shape (..., n)
            An optimal vertex for each problem, or NaN if it has none.
        """
        _require_positive(step, "step")
        c = self._read(c, "c")
        return self._with_blackbox_gradient(c, self._decide(self._constant(c)), step)

    def spo_plus(self, c: Any, true_c: Any, true_x: Any = None) -> Any:
        """The SPO+ loss of Elmachtoub and Grigas, a convex upper bound on the regret of deciding by `c`.

        It is ``(2 c - true_c) @ (solve(true_c) - solve(2 c - true_c))``.

        Parameters
        ----------
        c : array, shape (..., n)
            The predicted costs.
        true_c : array, shape (..., n)
            The true costs.
        true_x : array, shape (..., n), optional
            ``solve(true_c)``, if it is known already. That halves the problems to be solved.

        Returns
        -------
        array, shape (...)
            The loss of each problem, or NaN if it has no optimum.
        """
        xp, c = self._library.xp, self._read(c, "c")
        true_c = self._read(true_c, "true_c", c)
        mirrored = 2 * c - true_c
        if true_x is not None:
            best = self._constant(self._read(true_x, "true_x", c))
            return self._dot(mirrored, best - self._decide(self._constant(mirrored)))
        both = self._decide(self._constant(xp.stack([xp.broadcast_to(true_c, mirrored.shape), mirrored])))
        return self._dot(mirrored, both[0] - both[1])

    def fenchel_young(self, c: Any, x: Any, sigma: Any = 1.0, samples: int = 10, key: Any = None) -> Any:
        """The Fenchel-Young loss of :meth:`perturbed`, for learning from decisions whose costs are unknown.

        It is ``c @ x`` less the mean optimum under the noise, so its gradient is ``x - perturbed(c)``. A term that
        depends on `x` alone is left out.

        Parameters
        ----------
        c : array, shape (..., n)
            The predicted costs.
        x : array, shape (..., n)
            The decisions to be imitated.
        sigma, samples, key
            As for :meth:`perturbed`.

        Returns
        -------
        array, shape (...)
            The loss of each problem, or NaN if a sample has no optimum.
        """
        xp, c = self._library.xp, self._read(c, "c")
        x = self._read(x, "x", c)
        c = xp.broadcast_arrays(c, x)[0]
        noisy = c + sigma * self._noise(c, sigma, samples, key)
        loss = self._dot(c, x) - xp.mean(self._dot(noisy, self._decide(self._constant(noisy))), axis=0)
        return xp.where(xp.isnan(loss), math.nan, loss)  # The samples that were solved get no gradient either.

    def _read(self, value: Any, name: str, like: Any = None) -> Any:
        """A vector for each problem, with all the region's leading axes, so that samples can go before them."""
        array = self._beside(read_array(self._library, value, name), like)
        if like is not None and tuple(array.shape[-1:]) != tuple(like.shape[-1:]):
            raise ValueError(f"{name} has shape {tuple(array.shape)}, but needs the {like.shape[-1]} entries of c")
        shape = (*check_costs(array, self._region), array.shape[-1])
        return array if shape == tuple(array.shape) else self._library.xp.broadcast_to(array, shape)

    def _noise(self, c: Any, sigma: Any, samples: int, key: Any) -> Any:
        if operator.index(samples) < 1:
            raise ValueError(f"samples is {samples}, but must be at least 1")
        _require_positive(sigma, "sigma")
        return self._normal(key, (samples, *c.shape), c)

    def _dot(self, c: Any, x: Any) -> Any:
        """c'x, or a NaN without a gradient where either holds a NaN."""
        xp = self._library.xp
        known = xp.all(xp.isfinite(c + x), axis=-1, keepdims=True)
        return xp.where(known[..., 0], xp.sum(xp.where(known, c, 0) * xp.where(known, x, 0), axis=-1), math.nan)


def blackbox_gradient(xp: Any, decide: Callable[[Any], Any], c: Any, x: Any, step: Any, gradient: Any) -> Any:
    """(w(c + step g) - w(c)) / step, or zero where either problem has no optimum."""
    change = (decide(c + step * gradient) - x) / step
    return xp.where(xp.isfinite(change), change, 0)


def _require_positive(value: Any, name: str) -> None:
    """An array is not read, since that would wait for its device."""
    if isinstance(value, int | float) and not 0 < value < math.inf:
        raise ValueError(f"{name} is {value}, but must be positive")
