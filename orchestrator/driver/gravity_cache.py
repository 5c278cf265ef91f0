"""Solving gravity once for all the analyses of a model that a worker is given.

OpenSees cannot copy a domain, but Linux can copy a process. So the worker builds the model, and each analysis runs
in a fork of it. Elsewhere each analysis builds its own, to the same numbers.
"""

import ctypes
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable
from typing import NoReturn, TypeVar

from models import Model

from .domain import Domain

T = TypeVar("T")
PR_SET_PDEATHSIG = 1  # asks Linux for a signal when the parent process ends
_cached: list[Domain] = []  # the untouched domain that this process holds, if it does


def under_gravity(model: Model) -> Domain:
    """The model under its gravity loads, for one analysis to use up."""
    domain = _cached.pop() if _cached else None
    return domain if domain and _same(domain.model, model) else Domain(model)


def run_with_cache(model: Model | None, work: Callable[[], T], own_process: bool = False) -> T:
    """What `work` returns or raises, in a fork of this process in which `under_gravity(model)` costs nothing.

    With no model it runs in this process, unless it needs its `own_process`.
    """
    if sys.platform != "linux" or (model is None and not own_process):
        _cached.clear()
        return work()
    if model is not None and not (_cached and _same(_cached[0].model, model)):
        _cached.clear()
        _cached.append(Domain(model))
        _ = _cached[0].costs  # these too are then found once
    return _forked(work)


def _forked(work: Callable[[], T]) -> T:
    """What `work` returns or raises in a child process. If that ends without an answer, `ChildProcessError`."""
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of threads, which here are only BLAS's idle ones
        child = os.fork()
    if not child:
        _answer(work, writing)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        answer = pipe.read()
    _, status = os.waitpid(child, 0)
    code = os.waitstatus_to_exitcode(status)
    if code or not answer:
        raise ChildProcessError(code)
    result, error = pickle.loads(answer)
    if error:
        raise error
    return result


def _answer(work: Callable[[], object], pipe: int) -> NoReturn:
    """In the child: send the result of `work` and its error down the `pipe`, and end."""
    try:
        # It must end with the worker, as on a timeout.
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        try:
            answer: tuple[object, Exception | None] = work(), None
        except Exception as error:
            answer = None, error
        with os.fdopen(pipe, "wb") as file:
            pickle.dump(answer, file)
        os._exit(0)
    finally:
        os._exit(1)


def _same(one: Model, other: Model) -> bool:
    return (one.digest, one.length_unit) == (other.digest, other.length_unit)
