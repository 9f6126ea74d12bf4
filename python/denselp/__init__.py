"""A dense-tableau simplex solver for linear programs, on the CPU or an NVIDIA GPU."""

from ._batch import InvalidBatchError, linprog_batch
from ._core import InputError, OutOfMemory, ResourceError, __version__, gpu_count
from ._linprog import linprog
from ._milp import milp
from ._varying import Varying
from .files import read_basis, read_model, write_basis, write_model
from .model import Model
from .results import (
    Basis,
    Conflict,
    ConflictMember,
    ExactAnswer,
    Ranging,
    Residuals,
    Result,
    Search,
    SolvedSize,
    Stage,
    Verdict,
)
from .solver import Solver, solve, solve_batch
from .verify import check, find_conflict

__all__ = [
    "Basis",
    "Conflict",
    "ConflictMember",
    "ExactAnswer",
    "InputError",
    "InvalidBatchError",
    "Model",
    "OutOfMemory",
    "Ranging",
    "Residuals",
    "ResourceError",
    "Result",
    "Search",
    "SolvedSize",
    "Solver",
    "Stage",
    "Varying",
    "Verdict",
    "__version__",
    "check",
    "find_conflict",
    "gpu_count",
    "linprog",
    "linprog_batch",
    "milp",
    "read_basis",
    "read_model",
    "solve",
    "solve_batch",
    "write_basis",
    "write_model",
]
