"""Compiling loops with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """`function` compiled by numba. It is kept on disk for the next run, if numba finds a folder that it may write to."""
    try:
        return cast(F, njit(cache=True, nogil=True)(function))
    except (RuntimeError, OSError):
        return cast(F, njit(nogil=True)(function))
