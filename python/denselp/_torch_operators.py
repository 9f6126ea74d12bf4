"""The solve and the systems with its basis, as operators of PyTorch with their derivatives.

The constants beside a problem's six tensors are in host memory: the integrality, and a sparse matrix as its starts,
indices and values by rows. Each is None if there is none.
"""

from collections.abc import Sequence
from typing import Any

import torch
from array_api_compat import torch as xp
from torch.utils.dlpack import to_dlpack

from . import _core, _layer
from ._derivatives import Blocks, Linearisation, Triplets, solve_large_systems
from ._layer import SOLVE_AXES, SYSTEMS_AXES, Vertex
from ._layer_arguments import parse_settings
from ._options import pass_on
from ._sparse import Compressed

_Tensors = Sequence[Any]


def _capsules(tensors: _Tensors) -> list[Any]:
    return [None if tensor is None else to_dlpack(tensor) for tensor in tensors]


def _stream(device: torch.device) -> int:
    return int(torch.cuda.current_stream(device).cuda_stream) if device.type == "cuda" else 0


def _sparse_matrix(constants: _Tensors, columns: int) -> Compressed | None:
    if constants[1] is None:
        return None
    starts, indices, values = (part.numpy() for part in constants[1:])
    return Compressed(True, starts, indices, values, (len(starts) - 1, columns))


def _where_solved(tensors: _Tensors, constants: _Tensors, settings: str) -> tuple[torch.device, str]:
    """The tensors' own device or else the host, and then the cause, if that is worth a warning."""
    device = tensors[-1].device
    cause = _layer.host_cause(settings, device.index) if device.type == "cuda" else ""
    return torch.device("cpu") if cause or constants[1] is not None else device, cause


def moved_to(device: torch.device, tensors: _Tensors) -> list[Any]:
    return [tensor if tensor is None or tensor.device == device else tensor.to(device) for tensor in tensors]


def _flat_on(device: torch.device, tensors: _Tensors, axes: Sequence[int]) -> list[Any]:
    return _layer.flattened(torch, moved_to(device, tensors), axes)


def _empty_vertex(arrays: _Tensors, dtype: torch.dtype, whole: bool, device: torch.device) -> list[Any]:
    layout = _layer.vertex_layout(arrays, whole)
    return [torch.empty(shape, dtype=dtype if is_real else torch.int8, device=device) for shape, is_real in layout]


def _solve_kernel(arrays: _Tensors, constants: _Tensors, settings: str, dtype: torch.dtype, whole: bool) -> list[Any]:
    device, cause = _where_solved(arrays, constants, settings)
    pass_on([f"the CUDA arrays were copied to the host and solved there, since {cause}"] if cause else [])
    flat, vertex = _flat_on(device, arrays, SOLVE_AXES), _empty_vertex(arrays, dtype, whole, device)
    for k in (1, 3):  # The engine takes rows that all lie in one place for a forgotten stride.
        flat[k] = flat[k].contiguous() if flat[k] is not None and flat[k].stride(1) == 0 else flat[k]
    workspace = torch.empty(_layer.workspace_bytes(flat), dtype=torch.int8, device=device)
    columns, integrality = arrays[0].shape[-1], None if constants[0] is None else constants[0].numpy()
    sparse = _sparse_matrix(constants, columns)
    results = _capsules([workspace, *vertex])
    _layer.solve(_capsules(flat), results, columns, sparse, integrality, settings, _stream(device))
    return moved_to(arrays[0].device, vertex)


def _empty_solutions(arrays: _Tensors) -> list[Any]:
    leading = _layer.leading_axes(arrays, SYSTEMS_AXES)
    return [vector.new_empty((*leading, vector.shape[-1])) for vector in arrays[4:]]


def _solve_both(k: Any, u: Any, v: Any) -> tuple[Any, Any]:
    factors, pivots, _ = torch.linalg.lu_factor_ex(k.double())
    p = torch.linalg.lu_solve(factors, pivots, v.double()[..., None])
    return p[..., 0], torch.linalg.lu_solve(factors, pivots, u.double()[..., None], adjoint=True)[..., 0]


def _systems_kernel(arrays: _Tensors, constants: _Tensors, settings: str) -> list[Any]:
    device, _ = _where_solved(arrays, constants, settings)
    flat = _flat_on(device, arrays, SYSTEMS_AXES)
    solutions = _empty_solutions(flat)
    if (sparse := _sparse_matrix(constants, flat[4].shape[-1])) is not None:
        _layer.solve_sparse_systems(sparse, [t.detach().numpy() for t in flat[2:]], [t.numpy() for t in solutions])
    elif min(flat[4].shape[-1], flat[5].shape[-1]) > _core.LARGEST_BASIS:
        solutions = solve_large_systems(xp, flat, _solve_both)
    else:
        flat[2:4] = [statuses.contiguous() for statuses in flat[2:4]]
        _core.solve_basis_systems(_capsules(flat), _capsules(solutions), parse_settings(settings), _stream(device))
    leading = _layer.leading_axes(arrays, SYSTEMS_AXES)
    return [found.to(v).reshape(*leading, v.shape[-1]) for found, v in zip(solutions, arrays[4:], strict=True)]


def _operator(name: str, more_arguments: str, kernel: Any, fake: Any) -> Any:
    """The functions below give it its derivatives, so it needs none of the costly wrappers of custom_op."""
    schema = f"(Tensor?[] arrays, Tensor?[] constants, str settings{more_arguments}) -> Tensor[]"
    torch.library.define(f"denselp::{name}", schema)
    # A graph break could otherwise make torch.compile trace the kernel itself.
    torch.library.impl(f"denselp::{name}", "default", torch.compiler.disable(kernel))
    torch.library.register_fake(f"denselp::{name}", fake)
    return getattr(torch.ops.denselp, name).default


_solve_operator = _operator(
    "solve",
    ", ScalarType dtype, bool whole",
    _solve_kernel,
    lambda arrays, _, __, dtype, whole: _empty_vertex(arrays, dtype, whole, arrays[0].device),
)
_systems_operator = _operator("solve_basis_systems", "", _systems_kernel, lambda arrays, *_: _empty_solutions(arrays))


def _mapped(function: Any, axes: Sequence[int], mapped_axes: Sequence[Any], inputs: Sequence[Any]) -> tuple[Any, int]:
    """The rule of vmap for a function whose first inputs have these axes: the mapped axis joins the batch."""
    pairs = list(zip(inputs[: len(axes)], mapped_axes, strict=False))
    arrays = [array if axis is None else array.movedim(axis, 0) for array, axis in pairs]
    arrays = _layer.with_mapped_axis_first(arrays, axes, [axis is not None for _, axis in pairs])
    return function.apply(*arrays, *inputs[len(axes) :]), 0


def _save(ctx: Any, *tensors: Any) -> None:
    ctx.save_for_backward(*tensors)
    ctx.save_for_forward(*tensors)
    ctx.set_materialize_grads(False)


class _Systems(torch.autograd.Function):  # type: ignore[misc]
    """From A_ub, A_eq, the basis, u and v to p and q. Its own derivatives are the second ones of the layer."""

    @staticmethod
    def forward(*inputs: Any) -> tuple[Any, ...]:
        return tuple(_systems_operator(inputs[:6], inputs[7:], inputs[6]))

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        _save(ctx, *inputs[:4], *output)
        ctx.rest = inputs[6:]

    @staticmethod
    def _again(ctx: Any, saved: _Tensors, u: Any, v: Any) -> Any:
        u, v = (torch.zeros_like(like) if own is None else own for own, like in zip((u, v), saved[4:], strict=True))
        return _Systems.apply(*saved[:4], u, v, *ctx.rest)

    @staticmethod
    def _blocks(saved: _Tensors) -> Blocks:
        return Blocks(xp, saved[:2], [0 if block is None else block.shape[-2] for block in saved[:2]], torch.float64)

    @staticmethod
    def jvp(ctx: Any, *changes: Any) -> Any:
        """K dp = dv - dK p, and K'dq = du - dK'q."""
        saved, (du, dv) = ctx.saved_tensors, changes[4:6]
        if changes[0] is not None or changes[1] is not None:
            da, (p, q) = _Systems._blocks(saved)._replace(blocks=changes[:2]), saved[4:]
            du, dv = (0 if du is None else du) - da.transposed_times(q), (0 if dv is None else dv) - da.times(p)
        return _Systems._again(ctx, saved, du, dv)

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Any, ...]:
        saved = ctx.saved_tensors
        (p, q), (gu, gv) = saved[4:], _Systems._again(ctx, saved, *gradients)
        of_blocks = _Systems._blocks(saved).gradients([(gv, p), (q, gu)], ctx.needs_input_grad)
        return *of_blocks, None, None, gu, gv, *[None] * len(ctx.rest)

    @staticmethod
    def vmap(_: Any, mapped_axes: Any, *inputs: Any) -> tuple[Any, int]:
        return _mapped(_Systems, SYSTEMS_AXES, mapped_axes, inputs)


def _add_up(terms: Any, places: Any, length: int) -> Any:
    return terms.new_zeros((*terms.shape[:-1], length)).index_add(-1, places, terms)


class _Solve(torch.autograd.Function):  # type: ignore[misc]
    """From the six arrays, the settings, the type, whether it is whole and the constants, to the fields of a Vertex."""

    @staticmethod
    def forward(*inputs: Any) -> tuple[Any, ...]:
        return tuple(_solve_operator(inputs[:6], inputs[9:], *inputs[6:9]))

    @staticmethod
    def setup_context(ctx: Any, inputs: Any, output: Any) -> None:
        _save(ctx, inputs[1], inputs[3], *output)
        ctx.mark_non_differentiable(*(field for field in output if not field.is_floating_point()))
        ctx.heights = [0 if side is None else side.shape[-1] for side in (inputs[2], inputs[4])]
        ctx.settings, ctx.whole, ctx.constants = inputs[6], inputs[8], inputs[9:]

    @staticmethod
    def _linearised(ctx: Any, varies: Sequence[bool]) -> Linearisation:
        if not ctx.whole:
            _layer.refuse_fixed_derivative()
        if ctx.constants[0] is not None and any(varies[1:]):
            _layer.refuse_integer_derivative()
        a_ub, a_eq, *fields = ctx.saved_tensors
        vertex, sparse = Vertex(*fields), None
        if ctx.constants[1] is not None:
            starts, indices, values = (part.to(vertex.x.device) for part in ctx.constants[1:])
            rows = torch.searchsorted(starts, torch.arange(len(values), device=starts.device), right=True) - 1
            shape = sum(ctx.heights), vertex.x.shape[-1]
            sparse = Triplets(rows, indices.long(), values.to(vertex.x.dtype), shape, _add_up)

        def systems(u: Any, v: Any) -> Any:
            return _Systems.apply(a_ub, a_eq, vertex.column_basis, vertex.row_basis, u, v, ctx.settings, *ctx.constants)

        return Linearisation(vertex, Blocks(xp, (a_ub, a_eq), ctx.heights, torch.float64), sparse, systems)

    @staticmethod
    def jvp(ctx: Any, *changes: Any) -> tuple[Any, ...]:
        return tuple(_Solve._linearised(ctx, [change is not None for change in changes[:6]]).tangents(changes[:6]))

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Any, ...]:
        wanted = ctx.needs_input_grad[:6]
        found = _Solve._linearised(ctx, wanted).gradients(Vertex(*gradients), wanted)
        if gradients[0] is not None and not any(wanted[1:]):
            _layer.warn_of_zero_gradient("denselp.torch")
            found[0] = torch.zeros_like(gradients[0]) if found[0] is None else found[0]
        return *found, *[None] * (3 + len(ctx.constants))

    @staticmethod
    def vmap(_: Any, mapped_axes: Any, *inputs: Any) -> tuple[Any, int]:
        return _mapped(_Solve, SOLVE_AXES, mapped_axes, inputs)


@torch.compiler.allow_in_graph  # type: ignore[untyped-decorator]
def solve(arrays: _Tensors, constants: _Tensors, settings: str, dtype: torch.dtype, whole: bool) -> Any:
    """The fields of a Vertex. If it is not `whole`, they are the first two, and differentiating them raises."""
    # PyTorch runs a function's jvp with forward mode switched off, so an outer level would be given zeros.
    levels = torch._C._functorch.get_interpreter_stack() or ()
    if sum(level.key() == torch._C._functorch.TransformType.Jvp for level in levels) > 1:
        raise NotImplementedError("forward mode cannot be nested over denselp.torch; use jacfwd(jacrev(...))")
    return _Solve.apply(*arrays, settings, dtype, whole, *constants)
