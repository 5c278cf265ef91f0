"""A series of multimodal pushover analyses (Ohsaki and Zhang)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from ground_motions.errors import Cause, InputError
from ground_motions.units import Array

from ..post.modes import strain_energy
from .case import Case
from .estimate import Estimate
from .linearisation import Behaviour, capacity_spectrum
from .loads import Loads, load_tables, shaping_case
from .method import SPECTRUM_FIRST, AxisByAxis

# The values that each α takes in the paper's sets. Of the 27, 13 have directions of their own, and 9 have α₁ = 1.
SETS = {125: (1, 0.5, 0, -0.5, -1), 27: (1, 0, -1), 13: (1, 0, -1), 9: (1, 0, -1)}


@dataclass(frozen=True)
class Multimodal(AxisByAxis):
    """Push with combinations of the modes, each to its own capacity spectrum point, and take the envelope.

    Attributes:
        patterns: the paper's set of 125, 13 or 9; "single" for each mode alone; or rows of coefficients α, with one
            for each chosen mode.
        behaviour: ATC-40's structural behaviour type, or its κ itself.
        loads: "suite" takes the patterns from the records' mean spectrum, so that one set of pushovers serves them
            all. Each record still has its own targets.
    """

    patterns: Literal[125, 27, 13, 9, "single"] | Sequence[Sequence[float]] = 13
    behaviour: Behaviour = "A"
    loads: Loads = "record"

    name = "multimodal"
    title = "Multimodal"
    colour = 3
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        shaping = shaping_case(case, self.loads)
        alphas = _distinct_directions(self._coefficients(shaping))
        patterns = [shaping.pattern(alpha, _name(alpha)) for alpha in alphas]  # Eq. 7
        curves = case.push(case.both_ways(patterns), case.diagrams.representative())  # Eqs. 8 to 13
        damping = min(mode.damping for mode in case.modes)  # section 4.3
        targets = case.find(curves, lambda curve: capacity_spectrum(curve, case.demand, damping, self.behaviour))
        tables = load_tables(case, alphas * shaping.psa / case.psa, patterns)
        return Estimate(case.envelope(targets), targets, tables)  # Step 3

    def _coefficients(self, case: Case) -> Array:
        """The α of each pattern, of shape (patterns, modes)."""
        count = len(case.modes)
        if isinstance(self.patterns, str) and self.patterns == "single":
            return np.eye(count)
        if isinstance(self.patterns, int) and self.patterns in SETS:
            return _papers_set(case, self.patterns)
        try:
            alphas = np.array(self.patterns, float, ndmin=2)
        except (TypeError, ValueError):
            alphas = np.zeros((0, 0))
        if alphas.shape[1:] != (count,) or not np.isfinite(alphas).all() or not alphas.any(axis=1).all():
            raise InputError(
                f"Cannot use the patterns {self.patterns!r}. Give 125, 13, 9 or single; or rows of {count} "
                f"coefficients, one for each mode, such as [{(1,) * count}]."
            )
        return alphas


def _papers_set(case: Case, size: int) -> Array:
    """The α of one of the paper's `SETS`, over the three modes with most strain energy."""
    energies = [strain_energy(mode, psa) for mode, psa in zip(case.modes, case.psa, strict=True)]
    used = np.sort(np.argsort(energies)[-3:])
    if len(case.modes) > 3:
        numbers = ", ".join(str(case.modes[index].number) for index in used)
        case.doubt(
            f"multimodal's sets span three modes; it took {numbers}, which have most strain energy.",
            Cause.METHOD_RANGE,
        )
    grid = np.array(list(product(SETS[size], repeat=len(used))))
    alphas = np.zeros((len(grid), len(case.modes)))
    alphas[:, used] = grid
    return alphas[grid[:, 0] == 1] if size == 9 else alphas


def _distinct_directions(alphas: Array) -> Array:
    """Each direction among the rows once, since a multiple of a pattern, or its reverse, gives the same pushover.

    Each is scaled so that its largest α has a size of 1, and its first is positive.
    """
    alphas = alphas[alphas.any(axis=1)]
    first = alphas[np.arange(len(alphas)), (alphas != 0).argmax(axis=1)]
    units = alphas / (np.sign(first) * np.abs(alphas).max(axis=1))[:, None] + 0.0  # adding zero turns −0 into 0
    return pd.DataFrame(units).drop_duplicates().to_numpy()


def _name(alpha: Array) -> str:
    """Such as "(1, 0, -1)"."""
    return "(" + ", ".join(f"{value:.4g}" for value in alpha) + ")"
