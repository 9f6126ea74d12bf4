"""denselp.jax in the ways that JAX's training code is written, in its default precision."""

import numpy as np
import pytest
from libraries import grid_paths, in_jax
from test_decisions import METHODS

import denselp

pytestmark = pytest.mark.long
SIDES = np.array([[4.0, 6], [8, 12], [5, 7], [6, 8]], np.float32)


@pytest.fixture
def jax():
    return in_jax().transforms


@pytest.fixture
def solved_counts(jax, monkeypatch):
    """The number of problems in each call of the solve, and the same for the systems with a basis."""
    counts = {"solve_layer": [], "solve_basis_systems": []}
    callbacks = denselp._jax_callbacks
    for name, fill in zip(counts, ("_fill_vertex", "_fill_solutions"), strict=True):

        def counted(*arguments, name=name, fill=getattr(callbacks, fill)):  # noqa: B008
            counts[name].append(arguments[-2][1].shape[0])
            fill(*arguments)

        monkeypatch.setattr(callbacks, fill, counted)
    jax.clear_caches()
    yield counts.values()
    jax.clear_caches()


def total(b):
    """Its gradient is [0.4, 0.2] less [0.8, 0.4] for each problem."""
    found = denselp.jax.linprog([-1, -1], np.array([[1.0, 2], [3, 1]]), b)
    return found.x.sum(-1) + 2 * found.fun


def mesh_of(jax, kind):
    return jax.make_mesh((2,), ("batch",), (getattr(jax.sharding.AxisType, kind),), devices=jax.devices("cpu"))


@pytest.mark.parametrize("way", ["checkpoint", "scan", "pmap", "shard_map", "through the host"])
def test_a_step_has_its_gradient(jax, way, monkeypatch):
    split = jax.sharding.PartitionSpec("batch")
    if way == "through the host":
        jax.clear_caches()
        monkeypatch.setattr("denselp._jax_callbacks._stays_in_place", lambda _: False)
    function = {
        "checkpoint": jax.checkpoint(total),
        "scan": lambda b: jax.lax.map(total, b),
        "pmap": lambda b: jax.pmap(total)(b.reshape(2, 2, 2)),
        "shard_map": jax.shard_map(total, mesh=mesh_of(jax, "Auto"), in_specs=split, out_specs=split),
    }.get(way, total)
    gradient = jax.grad(lambda b: function(b).sum())
    for found in [gradient(SIDES)] + ([] if way == "pmap" else [jax.jit(gradient)(SIDES)]):
        np.testing.assert_allclose(found, [[-0.4, -0.2]] * 4, rtol=1e-5)


@pytest.mark.parametrize("kind", ["Auto", "Explicit"])
def test_each_device_solves_its_own_part_of_a_sharded_array(jax, kind, solved_counts):
    mesh = mesh_of(jax, kind)
    sides = jax.device_put(SIDES, jax.NamedSharding(mesh, jax.sharding.PartitionSpec("batch")))
    found = total(sides)
    assert found.sharding.is_equivalent_to(sides.sharding, 1)
    np.testing.assert_allclose(found, -SIDES @ [0.4, 0.2], rtol=1e-5)
    assert list(solved_counts) == [[2, 2], []]
    gradient = jax.grad(lambda b: total(b).sum())
    with jax.set_mesh(mesh):
        for found in gradient(sides), jax.jit(gradient)(sides):
            np.testing.assert_allclose(found, [[-0.4, -0.2]] * 4, rtol=1e-5)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize("kind", ["Auto", "Explicit", "shard_map"])
def test_a_decision_trains_on_two_devices(jax, method, kind):
    decision, draw = denselp.jax.Decision(**grid_paths(3)), np.random.default_rng(0)
    c, true_c = draw.random((2, 8, 12), np.float32)
    x, split = np.asarray(decision.solve(true_c)), jax.sharding.PartitionSpec("batch")
    mesh = mesh_of(jax, "Explicit" if kind == "Explicit" else "Auto")

    def losses(*arrays):
        return method(decision, *arrays, jax.random.key(0))

    def gradient(function, *arrays):
        return jax.jit(jax.grad(lambda *arrays: function(*arrays).mean()))(*arrays)

    spread, alone = losses, losses
    if kind == "shard_map":
        spread = jax.shard_map(losses, mesh=mesh, in_specs=split, out_specs=split)
        alone = lambda *arrays: jax.vmap(losses)(*(a.reshape(2, 4, 12) for a in arrays))  # noqa: E731
    wanted = gradient(alone, c, true_c, x)
    with jax.set_mesh(mesh):
        found = gradient(spread, *jax.device_put((c, true_c, x), jax.NamedSharding(mesh, split)))
    assert wanted.any()
    np.testing.assert_allclose(found, wanted, atol=1e-6)


def test_calls_outside_jit_compile_once(jax):
    decision, compiles = denselp.jax.Decision(**grid_paths(2)), []

    def listen(event, *_, **__):
        compiles.append("backend_compile" in event)

    jax.monitoring.register_event_duration_secs_listener(listen)
    for call in range(3):
        compiles.clear()
        jax.grad(lambda b: total(b).sum())(SIDES + call)
        denselp.jax.linprog([-1, call], [[1, 1 + call]], [4], options={"threads": 1}, integrality=[1, 0])
        for method in METHODS.values():
            jax.grad(lambda c, method=method: method(decision, c, SIDES[:, 0], SIDES[:, 1], jax.random.key(0)))(
                SIDES[:, 1] + call
            )
    jax.monitoring.unregister_event_duration_listener(listen)
    assert not any(compiles)


def test_a_step_is_one_batch_and_the_optimum_needs_no_systems(jax, solved_counts):
    decision, costs = denselp.jax.Decision(**grid_paths(2)), np.ones((3, 4), np.float32)
    jax.grad(lambda c: jax.vmap(lambda c: decision.perturbed(c, 1.0, 5, jax.random.key(0)))(c).sum())(costs)
    jax.grad(lambda b: denselp.jax.linprog([-1, -1], [[1, 2], [3, 1]], b).fun.sum())(SIDES)
    jax.effects_barrier()
    assert list(solved_counts) == [[15, 4], []]


def test_a_sparse_array_of_jax_and_a_missing_key(jax):
    from jax.experimental.sparse import BCOO

    assert denselp.jax.linprog([-1, -2], BCOO.fromdense(np.ones((1, 2))), [4]).fun == -8
    with pytest.raises(TypeError, match="key is missing"):
        denselp.jax.Decision(bounds=(0, 1)).perturbed([1, 2])
