"""THA over a study's records and scales."""

from collections.abc import Sequence

from ground_motions.components import GroundMotion

from ..methods import Method
from ..methods.case import Case
from ..post.modes import Mode
from ..structure import Structure
from ..structure.tha import Shaken, shake
from .findings import Findings, history_rows, joined


def run_tha(
    structure: Structure, cases: Sequence[tuple[GroundMotion, float]], share: Mode | None = None
) -> Findings:
    """THA under each (record, scale); with `share`, under that mode's part of the earthquake forces alone."""
    steps = ", ".join(
        f"{dt:.3g}" for dt in sorted({record.dt / structure.substeps(record) for record, _ in cases})
    )
    note = Findings(notes=[f"THA steps by {steps} s, with Newmark's average acceleration."] * bool(cases))
    return joined([note, *(_found(structure, shaken) for shaken in shake(structure, cases, share))])


def run_quick_tha(structure: Structure, method: Method, cases: Sequence[tuple[Case, float]]) -> Findings:
    """THA under the records that `method` makes of those of the `cases`, each with its scale."""
    cut = [(method.function(case).scaled(structure.model.metres / scale), scale) for case, scale in cases]
    notes = Findings(notes=[note for case, _ in cases for note in case.notes])
    return joined([notes, *(_found(structure, shaken) for shaken in shake(structure, cut, name=method.name))])


def _found(structure: Structure, shaken: Shaken) -> Findings:
    method, motion, scale = shaken.outcome[:3]
    rows = history_rows(structure, shaken.history, method=method, motion=motion, scale=scale)
    peaks = [] if shaken.peaks is None else [((method, str(motion), scale), shaken.peaks)]
    return Findings([shaken.outcome], peaks, rows)
