"""What governs each limit state, in a sentence."""

from typing import Any

import pandas as pd

from .briefs import limit_name
from .wording import place, quantity_name


def governing(acceptance: pd.DataFrame) -> list[str]:
    """A sentence for each limit and method, on the demand that is largest beside its capacity at the largest scale."""
    sentences = []
    top = acceptance[acceptance.scale == acceptance.scale.max()]
    at = f" at scale {top.scale.max():g}" if acceptance.scale.nunique() > 1 else ""
    for (limit, method), rows in top.groupby(["limit", "method"], sort=False):
        opening = f"For {limit_name(limit)}, by {method}{at},"
        counted = rows.statistic.eq("median").any()
        if counted and rows.ratio.isna().all():
            sentences.append(f"{opening} the limit is not met: half of the runs or more collapse.")
        elif rows.ratio.notna().any():
            worst = rows.loc[rows.ratio.idxmax()]
            sentences.append(
                f"{opening} {_member(worst)} governs: its {worst.statistic} {quantity_name(worst.quantity)} is "
                f"{worst.ratio:.2f} of its capacity. {(rows.ratio > 1).sum()} of {rows.ratio.count()} demands exceed theirs."
            )
    return sentences


def _member(row: Any) -> str:
    """Such as "beam 101 in storey 2 (hinge 1021)", or "storey 3"."""
    where = place(row.quantity, row.location) if row.location else "the whole structure"
    if pd.isna(row.member):
        return where
    member = f"{row.kind} {row.member:.0f}"
    storey = f" in storey {row.storey:.0f}" if row.storey else ""
    return f"{member}{storey}" if where == member else f"{member}{storey} ({where})"
