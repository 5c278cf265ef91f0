"""Load patterns chosen by the responses. This method is the project's own, and has not been peer reviewed.

An elastic response with modal peaks r reaches exactly its CQC value under α = Rr/√(rᵀRr), where R is the modes'
correlation. Those α lie on an ellipsoid, and a few of them bring every response near its own peak.
"""

import numpy as np

from ground_motions.components import components_of
from ground_motions.errors import InputError, require_positive
from ground_motions.units import Array

from ..post.capacity import Curve, Diagram, Push
from ..post.combination import correlation
from ..post.ratios import prominent
from .case import Case, Estimate, Suite, Target
from .loads import load_tables
from .targets import oscillator_peak

MOST_CANDIDATES = 2000


def ellipsoid(case: Case, cover: float = 0.95) -> Estimate:
    """Push the few patterns that bring each significant response to `cover` times its CQC value; take the envelope."""
    suite, labels = case.demand, case.structure.labels
    assert isinstance(suite, Suite)
    if require_positive("cover", cover) >= 1:
        raise InputError(f"cover is a share under 1, such as 0.95, not {cover}.")
    modal = np.nan_to_num(case.structure.modal_static * case.psa[:, None])
    coupling = correlation([mode.period for mode in case.modes], [mode.damping for mode in case.modes])
    cqc = np.sqrt(np.maximum((modal * (coupling @ modal)).sum(axis=0), 0))
    wanted = prominent(labels, cqc) & ~np.isin(case.structure.kinds, ("acceleration", "residual"))
    alphas = covering(modal[:, wanted] / cqc[wanted], coupling, cover)
    loads = [case.pattern(alpha, f"ellipsoid {k} at {cover:g}") for k, alpha in enumerate(alphas, 1)]
    factors = np.linalg.norm(alphas * case.psa, axis=1)  # the load factors at which the loads are f itself
    patterns = case.both_ways(loads)
    full = dict(zip((pattern.name for pattern in patterns), np.resize(factors, len(patterns)), strict=True))

    def convert(push: Push) -> tuple[Array, Array]:
        """D = q·d and A = λω²d, where q = fᵀu/Σeₙ is 1 at the oscillator's mean elastic peak d."""
        pattern, work = push.pattern, push.displacements @ push.pattern.forces
        acceleration = push.factor / full[pattern.name] * suite.psa(pattern.period, pattern.damping)
        flexibility = sum((mode.shape @ pattern.forces / mode.omega) ** 2 for mode in case.modes)
        return work / (flexibility * full[pattern.name]) * suite.sd(pattern.period, pattern.damping), acceleration

    def rule(curve: Curve) -> Target:
        return oscillator_peak(curve, [one for motion in suite.records for one in components_of(motion)])

    targets = case.find(case.push(patterns, Diagram("work", convert)), rule)
    return Estimate(case.envelope(targets), targets, load_tables(case, alphas, loads))


def covering(unit: Array, coupling: Array, cover: float) -> Array:
    """Greedily, the α that cover most of the responses still uncovered. `unit` has a column r/CQC for each."""
    chosen = []
    while unit.size:
        candidates = (coupling @ unit[:, :: 1 + unit.shape[1] // MOST_CANDIDATES]).T
        counts = sum(
            (np.abs(candidates @ part) >= cover).sum(axis=1)
            for part in np.array_split(unit, 1 + unit.shape[1] // 2000, axis=1)
        )
        alpha = candidates[np.argmax(counts)]
        chosen.append(alpha * np.sign(alpha[np.abs(alpha).argmax()]))
        unit = unit[:, np.abs(alpha @ unit) < cover]
    return np.array(chosen)
