"""A series of multimodal pushover analyses (Ohsaki and Zhang)."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from ground_motions.errors import Doubt, InputError
from ground_motions.units import Array

from ..post.modes import strain_energy
from .case import Case, Estimate
from .linearisation import capacity_spectrum
from .loads import label, load_tables

Patterns = int | str | Sequence[Sequence[float]]


def multimodal(
    case: Case, patterns: Patterns = 13, behaviour: str | float = "A", loads: str = "record"
) -> Estimate:
    """Push with combinations of the modes, each to its own capacity spectrum point, and take the envelope.

    `patterns` is the paper's set of 125, 13 or 9; "single" for each mode alone; or rows of coefficients α, one for
    each chosen mode. `behaviour` is ATC-40's type, or κ itself. With `loads="suite"` the patterns come from the
    records' mean spectrum, so that one set of pushovers serves them all; each record still has its own targets.
    """
    shaping = case._loading(loads)
    alphas = _directions(_coefficients(shaping, patterns))
    pushed = [shaping.pattern(alpha, label(alpha)) for alpha in alphas]  # Eq. 7
    curves = case.push(case.both_ways(pushed), case.structure.representative())  # Eqs. 8 to 13
    damping = min(mode.damping for mode in case.modes)  # section 4.3, as is the yield point at half the tangent
    targets = case.find(curves, lambda c: capacity_spectrum(c, case.demand, damping, behaviour, 0.5))  # Eq. 15
    return Estimate(
        case.envelope(targets), targets, load_tables(case, alphas * shaping.psa / case.psa, pushed)
    )  # Step 3


def _coefficients(case: Case, patterns: Patterns) -> Array:
    count = len(case.modes)
    if patterns == "single":
        return np.eye(count)
    if isinstance(patterns, int) and patterns in (125, 27, 13, 9):
        energies = [strain_energy(mode, psa) for mode, psa in zip(case.modes, case.psa, strict=True)]
        used = np.sort(np.argsort(energies)[-3:])
        if count > 3:
            numbers = ", ".join(str(case.modes[index].number) for index in used)
            case.note(
                Doubt(f"multimodal's sets span three modes; it took {numbers}, which have most strain energy.")
            )
        grid = np.array(list(product((1, 0.5, 0, -0.5, -1) if patterns == 125 else (1, 0, -1), repeat=len(used))))
        alphas = np.zeros((len(grid), count))
        alphas[:, used] = grid
        return alphas[grid[:, 0] == 1] if patterns == 9 else alphas
    try:
        alphas = np.array(patterns, float, ndmin=2)
    except (TypeError, ValueError):
        alphas = np.zeros((0, 0))
    if alphas.shape[1:] != (count,) or not np.isfinite(alphas).all() or not alphas.any(axis=1).all():
        raise InputError(
            f"Cannot use the patterns {patterns!r}. Give 125, 13, 9 or single; or rows of {count} coefficients, one "
            f"for each mode, such as [{(1,) * count}]."
        )
    return alphas


def _directions(alphas: Array) -> Array:
    """Each direction once: a multiple of a pattern, or its reverse, gives the same pushover."""
    alphas = alphas[alphas.any(axis=1)]
    leading = alphas[np.arange(len(alphas)), (alphas != 0).argmax(axis=1)]
    unit = alphas / (np.sign(leading) * np.abs(alphas).max(axis=1))[:, None] + 0.0
    return pd.DataFrame(unit).drop_duplicates().to_numpy()
