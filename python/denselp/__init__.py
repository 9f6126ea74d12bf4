"""A dense-tableau simplex solver for linear programs, on the CPU or an NVIDIA GPU."""

from ._batch import InvalidBatchError, linprog_batch
from ._core import InputError, OutOfMemory, ResourceError, __version__, gpu_count
from ._linprog import linprog
from .model import Basis, ExactAnswer, Model, Ranging, Result, read_model, write_model
from .solver import Solver, solve

__all__ = [
    "Basis",
    "ExactAnswer",
    "InputError",
    "InvalidBatchError",
    "Model",
    "OutOfMemory",
    "Ranging",
    "ResourceError",
    "Result",
    "Solver",
    "__version__",
    "gpu_count",
    "linprog",
    "linprog_batch",
    "read_model",
    "solve",
    "write_model",
]
