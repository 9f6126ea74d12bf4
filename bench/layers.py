"""Training through a linear or integer program: denselp's layers against PyEPO, cvxpylayers and MPAX, on one thread.

A step is all that a training loop does for 32 examples: a linear model's prediction, the loss, its gradient and Adam's
update. With `regret` as the argument it trains instead, and compares what each library's model has learned.
"""

import os

os.environ |= {"OMP_NUM_THREADS": "1", "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false"}

import itertools
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
import pyepo
import torch
from common import median_seconds, require
from pyepo.model import ort

import denselp.jax
import denselp.torch

COMPARES_REGRETS = sys.argv[1:] == ["regret"]
BATCH, SIGMA, STEP, RATE, FEATURES, EXAMPLES = 32, 1.0, 100.0, 0.05, 5, 512
SAMPLES = 3 if COMPARES_REGRETS else 10  # PyEPO's default is 10, with which it would train for an hour.
ONE_THREAD = {"threads": 1, "backend": "cpu"}
METHODS = "spo_plus", "fenchel_young", "perturbed", "blackbox"


class Task(NamedTuple):
    """PyEPO's own data. It maximises a knapsack's values, so denselp gets them with the `sign` -1."""

    region: dict[str, Any]
    features: Any
    costs: Any
    sign: int
    peers: dict[str, Any]  # PyEPO's model, for each of its open solvers.


def paths(side: int) -> Task:
    features, costs = pyepo.data.shortestpath.genData(2 * EXAMPLES, FEATURES, (side, side), 4, 0.5)
    peers = {name: ort.shortestPathModel((side, side), solver=name) for name in ("glop", "clp")}
    nodes = np.eye(side**2)
    balance = np.array([nodes[a] - nodes[b] for a, b in peers["glop"].arcs]).T
    return Task({"A_eq": balance, "b_eq": nodes[0] - nodes[-1]}, features, costs, 1, peers)


def knapsack(items: int) -> Task:
    weights, features, values = pyepo.data.knapsack.genData(2 * EXAMPLES, FEATURES, items, 2, 4, 0.5)
    capacity = [1.25 * items] * 2
    peers = {name: ort.knapsackModel(weights, capacity, solver=name) for name in ("scip", "cbc")}
    region = {"A_ub": weights, "b_ub": capacity, "bounds": (0, 1), "integrality": 1}
    return Task(region, features, values, -1, peers)


def our_loss(decision: Any, method: str, c: Any, true_c: Any, x: Any, key: Any) -> Any:
    if method == "spo_plus":
        return decision.spo_plus(c, true_c, x).mean()
    if method == "fenchel_young":
        return decision.fenchel_young(c, x, SIGMA, SAMPLES, key=key).mean()
    decided = decision.blackbox(c, STEP) if method == "blackbox" else decision.perturbed(c, SIGMA, SAMPLES, key=key)
    return (decided * true_c).sum(-1).mean()


def their_loss(model: Any, method: str, sign: int) -> Callable[[Any, Any, Any], Any]:
    if method == "spo_plus":
        spo = pyepo.func.SPOPlus(model)
        return lambda c, true_c, x: spo(sign * c, sign * true_c, x, (sign * true_c * x).sum(-1, keepdim=True))
    if method == "fenchel_young":
        loss = pyepo.func.perturbedFenchelYoung(model, SAMPLES, SIGMA)
        return lambda c, _, x: loss(sign * c, x)
    is_blackbox = method == "blackbox"
    layer = pyepo.func.blackboxOpt(model, STEP) if is_blackbox else pyepo.func.perturbedOpt(model, SAMPLES, SIGMA)
    return lambda c, true_c, _: (layer(sign * c) * true_c).sum(-1).mean()


class Data:
    """The first half is for training, and the second for testing. Every model starts from the same weights."""

    def __init__(self, task: Task) -> None:
        self.decision = denselp.torch.Decision(**task.region, options=ONE_THREAD)
        self.features = np.c_[task.features, np.ones(2 * EXAMPLES)].astype(np.float32)
        self.costs = task.sign * task.costs.astype(np.float32)
        self.decisions = self.decision.solve(self.costs).numpy()
        noise = np.random.default_rng(0).normal(0, 0.1, (FEATURES + 1, self.costs.shape[1]))
        self.start = (noise + task.sign * np.eye(FEATURES + 1)[:, -1:]).astype(np.float32)

    def batches(self, as_array: Callable[[Any], Any]) -> Any:
        parts = (self.features, self.costs, self.decisions)
        return itertools.cycle([[as_array(a[k : k + BATCH]) for a in parts] for k in range(0, EXAMPLES, BATCH)])

    def regret(self, weights: Any) -> float:
        decided = self.decision.solve(self.features[EXAMPLES:] @ np.asarray(weights)).numpy()
        best = (self.costs * self.decisions)[EXAMPLES:].sum()
        return float(((self.costs[EXAMPLES:] * decided).sum() - best) / abs(best))


def torch_steps(data: Data, loss: Callable[[Any, Any, Any], Any]) -> Callable[[], Any]:
    """A function that takes one step, and returns the weights."""
    torch.manual_seed(0)
    weights, batches = torch.tensor(data.start, requires_grad=True), data.batches(torch.tensor)
    optimiser = torch.optim.Adam([weights], RATE)

    def step() -> Any:
        features, true_c, x = next(batches)
        optimiser.zero_grad()
        loss(features @ weights, true_c, x).backward()
        optimiser.step()
        return weights.detach()

    return step


def jax_steps(data: Data, loss: Callable[[Any, Any, Any, Any], Any]) -> Callable[[], Any]:
    from jax.example_libraries.optimizers import adam

    start, update, weights_of = adam(RATE)
    state, batches, numbers = start(jax.numpy.asarray(data.start)), data.batches(jax.numpy.asarray), itertools.count()

    @jax.jit
    def advance(number: Any, state: Any, features: Any, true_c: Any, x: Any) -> Any:
        gradient = jax.grad(lambda w: loss(features @ w, true_c, x, jax.random.key(number)))(weights_of(state))
        return update(number, gradient, state)

    def step() -> Any:
        nonlocal state
        state = advance(next(numbers), state, *next(batches))
        return weights_of(state).block_until_ready()

    return step


def our_steps(task: Task, data: Data, method: str) -> list[Callable[[], Any]]:
    in_jax = denselp.jax.Decision(**task.region, options=ONE_THREAD)
    return [
        torch_steps(data, lambda c, true_c, x: our_loss(data.decision, method, c, true_c, x, None)),
        jax_steps(data, lambda *batch: our_loss(in_jax, method, *batch)),
    ]


def fastest_peer(task: Task, data: Data) -> tuple[str, Any]:
    """PyEPO's solvers must agree with denselp on the optima of the true costs."""
    times = {}
    for name, model in task.peers.items():
        started = time.perf_counter()
        for costs, x in zip(data.costs[:BATCH], data.decisions, strict=False):
            model.setObj(task.sign * costs)
            require(np.isclose(task.sign * model.solve()[1], costs @ x, rtol=2e-4), name)
        times[name] = time.perf_counter() - started
    name = min(times, key=times.__getitem__)
    return name, task.peers[name]


def seconds_per_step(step: Callable[[], Any]) -> float:
    """The median over the same steps for each library, since the problems change as a model learns."""
    step()
    return median_seconds(step, 7)


def compare_steps(tasks: dict[str, Task]) -> None:
    print("| problem | method | PyEPO, ms | PyTorch, ms | JAX, ms | ratios |\n|---|---|---|---|---|---|")
    ratios = []
    for name, task in tasks.items():
        data = Data(task)
        solver, model = fastest_peer(task, data)
        for method in METHODS:
            theirs = seconds_per_step(torch_steps(data, their_loss(model, method, task.sign)))
            ours = [seconds_per_step(step) for step in our_steps(task, data, method)]
            ratios.append([theirs / own for own in ours])
            times = " | ".join(f"{1e3 * seconds:.3g}" for seconds in (theirs, *ours))
            print(f"| {name}, {solver} | `{method}` | {times} | {ratios[-1][0]:.3g}, {ratios[-1][1]:.3g} |", flush=True)
    means = [statistics.geometric_mean(column) for column in zip(*ratios, strict=True)]
    print(f"\nThe geometric means are {means[0]:.3g} in PyTorch and {means[1]:.3g} in JAX.")


def compare_regrets(tasks: dict[str, Task], steps: int = 96) -> None:
    print("| problem | method | regret at first | PyEPO | PyTorch | JAX |\n|---|---|---|---|---|---|")
    for name, task in tasks.items():
        data = Data(task)
        model = fastest_peer(task, data)[1]
        for method in METHODS:
            loops = torch_steps(data, their_loss(model, method, task.sign)), *our_steps(task, data, method)
            learned = [data.start] + [[step() for _ in range(steps)][-1] for step in loops]
            print(f"| {name} | `{method}` | {' | '.join(f'{data.regret(w):.1%}' for w in learned)} |", flush=True)


def compare_other_layers(task: Task) -> None:
    """These two solve linear programs only. Each gives SPO+ the decisions for the mirrored costs."""
    import cvxpy
    import mpax
    from cvxpylayers.torch import CvxpyLayer

    data, (a, b) = Data(task), task.region.values()
    n = a.shape[1]
    flows, prices = cvxpy.Variable(n, nonneg=True), cvxpy.Parameter(n)
    layer = CvxpyLayer(cvxpy.Problem(cvxpy.Minimize(prices @ flows), [a @ flows == b]), [prices], [flows])
    first_order = mpax.r2HPDHG(eps_abs=1e-4, eps_rel=1e-4, verbose=False)

    def by_cvxpylayers(c: Any) -> Any:
        return layer(c.detach().double())[0].float()

    @jax.vmap
    def by_mpax(c: Any) -> Any:
        matrix, sides, zeros = jax.numpy.asarray(a), jax.numpy.asarray(b), jax.numpy.zeros(n)
        bounds = zeros, zeros + np.inf
        lp = mpax.create_lp(jax.lax.stop_gradient(c), matrix, sides, matrix[:0], sides[:0], *bounds, False)
        return first_order.optimize(lp).primal_solution

    def spo_plus(solve: Callable[[Any], Any]) -> Callable[..., Any]:
        return lambda c, true_c, x, *_: ((2 * c - true_c) * (x - solve(2 * c - true_c))).sum(-1).mean()

    costs, ours = data.costs[:BATCH], our_steps(task, data, "spo_plus")
    for name, found, step, own in (
        ("cvxpylayers", by_cvxpylayers(torch.tensor(costs)), torch_steps(data, spo_plus(by_cvxpylayers)), ours[0]),
        ("MPAX", by_mpax(costs), jax_steps(data, spo_plus(by_mpax)), ours[1]),
    ):
        optima = (costs * data.decisions[:BATCH]).sum(1)
        error = np.mean(np.abs((costs * np.asarray(found)).sum(1) / optima - 1))
        require(error < 1e-2, name)  # Both are first-order solvers, at their default tolerances.
        theirs, mine = seconds_per_step(step), seconds_per_step(own)
        print(
            f"SPO+ on {n} roads: {name} takes {1e3 * theirs:.3g} ms, which is {theirs / mine:.3g} times as long."
            f" Its optima are off by {error:.1g} on average."
        )


def compare_backward_pass(count: int = 256, size: int = 32) -> None:
    draw = np.random.default_rng(0)
    given = -draw.random((count, size)), draw.normal(size=(count, size, size)), 1 + draw.random((count, size))
    arrays: list[Any] = [array.astype(np.float32) for array in given]
    rest: dict[str, Any] = {"bounds": (0, 5), "options": ONE_THREAD}
    tensors, in_jax = [torch.tensor(a, requires_grad=True) for a in arrays], list(map(jax.numpy.asarray, arrays))
    gradient = jax.jit(jax.grad(lambda *own: (denselp.jax.linprog(*own, **rest).x ** 2).sum(), (0, 1, 2)))
    runs: list[Callable[[], Any]] = [
        lambda: denselp.linprog_batch(*arrays, **rest),
        lambda: torch.autograd.grad((denselp.torch.linprog(*tensors, **rest).x ** 2).sum(), tensors[1:]),
        lambda: jax.block_until_ready(gradient(*in_jax)),
    ]
    require(np.allclose(runs[1]()[1], runs[2]()[2], atol=1e-4), "the gradients in b")
    alone, *both = (median_seconds(run, 101) for run in runs)
    print(
        f"{count} problems of {size} x {size} take {1e3 * alone:.3g} ms to solve. Forward and backward through x take"
        f" {both[0] / alone:.2f} times that in PyTorch, and {both[1] / alone:.2f} times in JAX."
    )


if __name__ == "__main__":
    if COMPARES_REGRETS:
        compare_regrets({"paths 5 x 5": paths(5), "knapsack of 16": knapsack(16)})
    else:
        TASKS = {"paths 5 x 5": paths(5), "paths 12 x 12": paths(12), "knapsack of 32": knapsack(32)}
        compare_backward_pass()
        compare_steps(TASKS)
        compare_other_layers(TASKS["paths 5 x 5"])
        compare_other_layers(TASKS["paths 12 x 12"])
