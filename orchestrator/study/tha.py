"""THA over a study's records and scales."""

from collections.abc import Sequence

from ground_motions import Record

from ..post.modes import Mode
from ..structure import Structure
from ..structure.tha import shake
from .findings import Findings, history_rows, joined


def run_tha(structure: Structure, cases: Sequence[tuple[Record, float]], share: Mode | None = None) -> Findings:
    """THA under each (record, scale); with `share`, under that mode's part of the earthquake forces alone."""
    steps = ", ".join(
        f"{dt:.3g}" for dt in sorted({record.dt / structure.substeps(record) for record, _ in cases})
    )
    found = [Findings(notes=[f"THA steps by {steps} s, with Newmark's average acceleration."] * bool(cases))]
    for (record, scale), (outcome, peaks, history) in zip(cases, shake(structure, cases, share), strict=True):
        rows = history_rows(structure, history, method="tha", motion=record.name, scale=scale)
        found.append(Findings([outcome], [] if peaks is None else [(("tha", record.name, scale), peaks)], rows))
    return joined(found)
