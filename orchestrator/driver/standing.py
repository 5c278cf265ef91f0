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
_ready: list[Domain] = []  # the untouched domain that this process holds, if it does


def standing(model: Model) -> Domain:
    """The model under its gravity loads, for one analysis to use up."""
    domain = _ready.pop() if _ready else None
    return domain if domain and _same(domain.model, model) else Domain(model)


def from_standing(model: Model | None, work: Callable[[], T], apart: bool = False) -> T:
    """What `work` returns or raises, in a process where `standing(model)` costs nothing.

    With no model it runs in this one, unless it is to be kept `apart`.
    """
    if sys.platform != "linux" or (model is None and not apart):
        _ready.clear()
        return work()
    if model is not None and not (_ready and _same(_ready[0].model, model)):
        _ready.clear()
        _ready.append(Domain(model))
        _ = _ready[0].costs  # these too are then found once
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of threads, which here are only BLAS's idle ones
        child = os.fork()
    if not child:
        _serve(work, writing)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        answer = pipe.read()
    if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) or not answer:
        raise ChildProcessError(code)
    result, error = pickle.loads(answer)
    if error:
        raise error
    return result


def _serve(work: Callable[[], object], pipe: int) -> NoReturn:
    try:
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: end with the worker, as on a timeout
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
