"""The derivatives of a vertex, for JAX and PyTorch alike. `xp` is the array library, and None stands for zeros.

The basis stays. Its columns S and its tight rows R meet in a square matrix K, and each nonbasic column moves with its
bound. With the duals y and the reduced costs d, a change of the arguments comes to three vectors:

    u = dc - dA'y,    v = db - dA x,    w = the change of the bounds on which the nonbasic columns rest.

Then d fun = x'dc + y'v + d'w, and the rest of the vertex responds by

    dx = w + p, where K p_S = (v - A w)_R;    K'dy_R = u_S;    dd = (u - A'dy) on the nonbasic columns.

This map from (u, v, w) to (dx, dy, dd) is symmetric, so it also takes the gradients backwards.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from array_api_compat import device

from ._layer import AT_LOWER, AT_UPPER, BASIC, SYSTEMS_AXES, Vertex, leading_axes


def _total(*terms: Any) -> Any:
    given = [term for term in terms if term is not None]
    return sum(given[1:], given[0]) if given else None


def _filled(xp: Any, vector: Any, like: Any) -> Any:
    if vector is None:
        return xp.zeros_like(like)
    return vector if vector.shape == like.shape else xp.broadcast_to(vector, like.shape)


class Blocks(NamedTuple):
    """A dense matrix, or a change of one, as its inequalities above its equalities."""

    xp: Any
    blocks: Sequence[Any]
    heights: Sequence[int]
    wide: Any  # The type of the products. Autocast and TF32 leave doubles alone.

    def _product(self, subscripts: str, matrix: Any, vector: Any) -> Any:
        xp = self.xp
        return xp.astype(
            xp.einsum(subscripts, xp.astype(matrix, self.wide), xp.astype(vector, self.wide)), vector.dtype
        )

    def times(self, vector: Any) -> Any:
        products = [a if a is None else self._product("...ij,...j->...i", a, vector) for a in self.blocks]
        return self.joined(products, vector)

    def transposed_times(self, vector: Any) -> Any:
        pairs = zip(self.blocks, self.split(vector), strict=True)
        return _total(*(self._product("...ij,...i->...j", a, part) for a, part in pairs if a is not None))

    def joined(self, parts: Sequence[Any], like: Any) -> Any:
        """One vector from its inequalities' and its equalities' parts, with the leading axes and the type of `like`."""
        if all(part is None for part in parts):
            return None
        xp, leading = self.xp, leading_axes([like, *parts], [1, 1, 1])
        filled = (xp.zeros_like(like[..., :1]) if part is None else xp.astype(part, like.dtype) for part in parts)
        return xp.concat(
            [xp.broadcast_to(p, (*leading, m)) for p, m in zip(filled, self.heights, strict=True)], axis=-1
        )

    def split(self, vector: Any) -> tuple[Any, Any]:
        return vector[..., : self.heights[0]], vector[..., self.heights[0] :]

    def gradients(self, pairs: Sequence[tuple[Any, Any]], wanted: Sequence[bool]) -> list[Any]:
        """For each block that is wanted, its rows of minus the sum of these outer products of rows by columns."""

        def outer(block: Any, rows: Any, columns: Any) -> Any:
            if any(length != 1 for length in block.shape[:-2]):
                return rows[..., :, None] * columns[..., None, :]
            # The problems share the block, so one product of matrices sums over them.
            leading = leading_axes([rows, columns], [1, 1])
            rows, columns = (self.xp.broadcast_to(v, (*leading, v.shape[-1])) for v in (rows, columns))
            flat = (self.xp.reshape(v, (-1, v.shape[-1])) for v in (rows, columns))
            return self.xp.reshape(self._product("ki,kj->ij", *flat), tuple(block.shape))

        return [
            _total(*(outer(block, -self.split(rows)[k], columns) for rows, columns in pairs)) if wanted[k] else None
            for k, block in enumerate(self.blocks)
        ]


class Triplets(NamedTuple):
    """A sparse matrix, with the products of Blocks."""

    rows: Any
    columns: Any
    values: Any
    shape: tuple[int, int]
    add_up: Callable[[Any, Any, int], Any]  # Adds terms into their places along the last axis, of this length.

    def times(self, vector: Any) -> Any:
        return self.add_up(self.values * vector[..., self.columns], self.rows, self.shape[0])

    def transposed_times(self, vector: Any) -> Any:
        return self.add_up(self.values * vector[..., self.rows], self.columns, self.shape[1])


class Linearisation:
    """A problem without an optimum takes no part, so that its NaN reaches no argument that others share.

    `dense` holds A_ub and A_eq, unless the matrix is `sparse`. `systems(u, v)` returns p and q with K p_S = v_R and
    K'q_R = u_S.
    """

    def __init__(
        self, vertex: Vertex, dense: Blocks, sparse: Triplets | None, systems: Callable[[Any, Any], Sequence[Any]]
    ) -> None:
        self.xp, self.vertex, self.dense, self.sparse, self.systems = dense.xp, vertex, dense, sparse, systems
        self.solved = (vertex.status == 0)[..., None]

    def tangents(self, changes: Sequence[Any]) -> Vertex:
        """The vertex's response to the `changes` of linprog's six arrays. Its statuses have none."""
        xp, vertex = self.xp, self.vertex
        dc, da_ub, db_ub, da_eq, db_eq, dbounds = (c if c is None else xp.astype(c, vertex.x.dtype) for c in changes)
        x, y, da = self._masked(vertex.x), self._masked(vertex.duals), self.dense._replace(blocks=(da_ub, da_eq))
        u, v = _total(dc, da.transposed_times(-y)), _total(da.joined((db_ub, db_eq), x), da.times(-x))
        w = None if dbounds is None else self._on_bounds(dbounds[..., 0], dbounds[..., 1])
        terms = (x, dc), (y, v), (None if w is None else self._reduced_costs(), w)
        dfun = _total(xp.zeros_like(vertex.fun), *(xp.sum(a * b, axis=-1) for a, b in terms if b is not None))
        dx, dy, dd = self._respond(u, v, w, True)
        dfun = xp.where(self.solved[..., 0], dfun, 0)
        return Vertex(dx, None, dfun, dy, self._on_bounds(dd, None), self._on_bounds(None, dd), None, None)

    def gradients(self, given: Vertex, wanted: Sequence[bool]) -> list[Any]:
        """Those of linprog's six arrays that are wanted, from the gradients of the vertex's fields."""
        xp, vertex = self.xp, self.vertex
        of_matrix, of_sides = wanted[1] or wanted[3], wanted[2] or wanted[4]
        # The gradient of x moves the sides and the bounds, and those of the marginals move the costs.
        gx = given.x if of_matrix or of_sides or wanted[5] else None
        gy, gd = (given.duals, self._on_bounds(given.lower, given.upper)) if of_matrix or wanted[0] else (None, None)
        gu = gv = gw = None
        if gx is not None or gy is not None or gd is not None:
            gu, gv, gw = self._respond(gx, gy, gd, wanted[5])
        gu = None if gy is None and gd is None else gu
        gfun = None if given.fun is None else self._masked(given.fun[..., None])

        def with_optimum(gradient: Any, field: Callable[[], Any]) -> Any:
            return gradient if gfun is None else _total(gradient, gfun * field())

        found: list[Any] = [None] * 6
        x = self._masked(vertex.x) if of_matrix or gfun is not None else None
        if wanted[0]:
            found[0] = with_optimum(gu, lambda: x)
        if of_matrix or of_sides:
            gv = with_optimum(gv, lambda: self._masked(vertex.duals))
        if of_sides and gv is not None:
            found[2], found[4] = self.dense.split(gv)
        if of_matrix and gv is not None:
            pairs = [(gv, x)] if gu is None else [(gv, x), (self._masked(vertex.duals), gu)]
            found[1], found[3] = self.dense.gradients(pairs, (wanted[1], wanted[3]))
        if wanted[5] and (gw := with_optimum(gw, self._reduced_costs)) is not None:
            found[5] = xp.stack([self._on_bounds(gw, None), self._on_bounds(None, gw)], axis=-1)
        return [gradient if is_wanted else None for gradient, is_wanted in zip(found, wanted, strict=True)]

    def _respond(self, u: Any, v: Any, w: Any, wants_reduced_costs: bool) -> tuple[Any, Any, Any]:
        """dx, dy and dd. The last is right on the nonbasic columns only."""
        xp, x, y = self.xp, self.vertex.x, self.vertex.duals
        u = _filled(xp, u, x)
        if y.shape[-1] == 0:
            return _total(xp.zeros_like(x), w), xp.zeros_like(y), u
        matrix: Any = self.sparse
        if matrix is None and (w is not None or wants_reduced_costs):
            finite = [a if a is None else xp.where(xp.isfinite(a), a, 0) for a in self.dense.blocks]
            matrix = self.dense._replace(blocks=finite)
        v = _total(v, None if w is None else matrix.times(-w))
        p, q = self.systems(u, _filled(xp, v, y))
        return _total(p, w), q, u - matrix.transposed_times(q) if wants_reduced_costs else None

    def _masked(self, field: Any) -> Any:
        return self.xp.where(self.solved, field, 0)

    def _reduced_costs(self) -> Any:
        return self._masked(self.vertex.lower + self.vertex.upper)

    def _on_bounds(self, lower: Any, upper: Any) -> Any:
        """The entries of `lower` for the columns that are on their lower bounds, and likewise of `upper`."""
        sides = (AT_LOWER, lower), (AT_UPPER, upper)
        return _total(*(self.xp.where(self.vertex.column_basis == at, v, 0) for at, v in sides if v is not None))


def solve_large_systems(xp: Any, arguments: Sequence[Any], solve_both: Callable[..., tuple[Any, Any]]) -> list[Any]:
    """What _core.solve_basis_systems does, with the library's LU, which is blocked and so suits a large basis.

    The arguments have one leading axis. `solve_both(K, u, v)` returns the solutions of K p = v and K'q = u.
    """
    (count,) = leading_axes(arguments, SYSTEMS_AXES)
    blocks = [block for block in arguments[:2] if block is not None]
    column_basis, row_basis, u, v = (xp.broadcast_to(a, (count, a.shape[-1])) for a in arguments[2:])
    basic, tight = column_basis == BASIC, row_basis != BASIC
    size = min(u.shape[-1], v.shape[-1])
    columns, rows = (xp.argsort(xp.astype(~chosen, xp.int8), stable=True)[:, :size] for chosen in (basic, tight))
    depth = max(block.shape[0] for block in blocks)
    matrix = xp.concat([xp.broadcast_to(block, (depth, *block.shape[1:])) for block in blocks], axis=1)
    problems, positions = xp.arange(count, device=device(u))[:, None], xp.arange(size, device=device(u))
    # K is padded with the identity, so that every problem's has one size.
    used = positions < xp.sum(basic, axis=-1, keepdims=True)
    entries = matrix[problems[..., None] % depth, rows[:, :, None], columns[:, None, :]]
    k = xp.where(
        used[:, :, None] & used[:, None, :], entries, xp.astype(positions[:, None] == positions, entries.dtype)
    )
    p, q = solve_both(k, xp.where(used, u[problems, columns], 0), xp.where(used, v[problems, rows], 0))
    regular = xp.all(xp.isfinite(p) & xp.isfinite(q), axis=-1, keepdims=True)
    return [
        xp.where(chosen & regular, found[problems, xp.clip(xp.cumsum(chosen, -1) - 1, 0, size - 1)], 0)
        for chosen, found in ((basic, p), (tight, q))
    ]
