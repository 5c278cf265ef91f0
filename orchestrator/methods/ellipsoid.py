"""Load patterns chosen by the responses. This method is the project's own, and has not been peer reviewed.

An elastic response with modal peaks r reaches exactly its CQC value under α = Rr/√(rᵀRr), where R is the modes'
correlation. Those α lie on an ellipsoid, and a few of them bring every response near its own peak.
"""

from dataclasses import dataclass

import numpy as np

from ground_motions.components import components_of
from ground_motions.errors import InputError, require_positive
from ground_motions.units import Array

from ..post.capacity import Diagram, PushoverResult
from ..post.combination import correlation
from ..post.ratios import prominent
from .case import Case
from .estimate import Estimate
from .loads import load_tables
from .method import TIMED, AxisByAxis
from .suite import Suite
from .targets import oscillator_peak

MOST_AT_ONCE = 2000  # candidates and responses, which bounds the table of how well each covers each


@dataclass(frozen=True)
class Ellipsoid(AxisByAxis):
    """Push the few patterns that bring every significant response near its CQC value, and take the envelope.

    Attributes:
        cover: how near, as a share of that value.
    """

    cover: float = 0.95

    name = "ellipsoid"
    title = "Ellipsoid"
    colour = 6
    takes = ("suite",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if require_positive("cover", self.cover) >= 1:
            raise InputError(f"cover is a share under 1, such as 0.95, not {self.cover}.")

    def estimate(self, case: Case) -> Estimate:
        assert isinstance(case.demand, Suite)
        modal = np.nan_to_num(case.modal_peaks)
        rho = correlation([mode.period for mode in case.modes], [mode.damping for mode in case.modes])
        cqc = np.sqrt(np.maximum((modal * (rho @ modal)).sum(axis=0), 0))
        wanted = prominent(case.responses.labels, cqc) & ~case.responses.of_kind(*TIMED)
        alphas = covering(modal[:, wanted] / cqc[wanted], rho, self.cover)

        loads = [case.pattern(alpha, f"ellipsoid {k} at {self.cover:g}") for k, alpha in enumerate(alphas, 1)]
        patterns = case.both_ways(loads)
        factors = np.resize(np.linalg.norm(alphas * case.psa, axis=1), len(patterns))
        diagram = _work_diagram(case, {one.name: factor for one, factor in zip(patterns, factors, strict=True)})
        records = [record for motion in case.demand.records for record in components_of(motion)]
        targets = case.find(case.push(patterns, diagram), lambda curve: oscillator_peak(curve, records))
        return Estimate(case.envelope(targets), targets, load_tables(case, alphas, loads))


def covering(responses: Array, rho: Array, cover: float) -> Array:
    """A few α, a row each, such that every response reaches `cover` under one of them.

    `responses` has a column r/CQC for each, and `rho` is the modes' correlation. The α are taken greedily: each is the
    own α of some response, and covers most of those that are left.
    """
    chosen = []
    while responses.size:
        count = responses.shape[1]
        candidates = (rho @ responses[:, :: 1 + count // MOST_AT_ONCE]).T
        blocks = np.array_split(responses, 1 + count // MOST_AT_ONCE, axis=1)
        covered = sum((np.abs(candidates @ block) >= cover).sum(axis=1) for block in blocks)
        alpha = candidates[np.argmax(covered)]
        chosen.append(alpha * np.sign(alpha[np.abs(alpha).argmax()]))
        responses = responses[:, np.abs(alpha @ responses) < cover]
    return np.array(chosen)


def _work_diagram(case: Case, full_factors: dict[int | str, float]) -> Diagram:
    """The diagram on which each pattern, at its `full_factors`, stands at its oscillator's mean elastic peak.

    D = q·Sd and A = λ·Sa, where λ is the load factor over the full one, and q is fᵀu over its elastic value there.
    """

    def convert(push: PushoverResult) -> tuple[Array, Array]:
        pattern = push.pattern
        full = full_factors[pattern.name]
        flexibility = sum((mode.shape @ pattern.forces / mode.omega) ** 2 for mode in case.modes)
        d = push.work / (flexibility * full) * case.demand.sd(pattern.period, pattern.damping)
        a = push.factor / full * case.demand.psa(pattern.period, pattern.damping)
        return d, a

    return Diagram("work", convert)
