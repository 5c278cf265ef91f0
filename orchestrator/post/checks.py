"""What a study's spot checks did, in a sentence."""

from typing import Any

import pandas as pd

from .briefs import limit_name
from .wording import counted, percent


def checks_in_words(checks: pd.DataFrame) -> list[str]:
    """A line for each method in the table `spot_checks`: how many THAs ran, and how far off the cheap method was."""
    return [_line(method, own) for method, own in checks.groupby("method", sort=False)]


def _line(method: str, checks: pd.DataFrame) -> str:
    traced = "limit" in checks
    first = checks.iloc[0]
    if traced:
        ran = f"THA traced {first.checked} of the {counted(first.motions, 'record')}"
    elif len(checks) > 1:
        ran = f"THA ran {checks.checked.sum()} of the {checks.motions.sum()} runs at {len(checks)} scales"
    else:
        ran = f"THA ran on {first.checked} of the {counted(first.motions, 'record')}"
    what = "fragility's median" if traced else " or counted ".join(sorted(set(checks.statistic)))
    what = what.replace("median", "counted median") if what == "median" else what
    if (checks.checked == checks.motions).all():
        result = "so the result is THA's own"
    elif checks.width.notna().any():
        result = f"which puts each {what} within {percent(checks.width.max())} of THA's, at 90%"
    else:
        result = "and there is no median"
    replaced = "" if method.startswith(first.cheap) else f", which took the place of {method.rpartition('+')[0]},"
    if checks.error.isna().all():
        return f"{method}: {ran}, {result}."
    worst = checks.loc[checks.error.abs().idxmax()]
    return f"{method}: {ran}, {result}; {first.cheap}{replaced} was at worst {_error(worst, traced)}."


def _error(row: Any, traced: bool) -> str:
    """Such as "4% low", or "12% high for collapse"."""
    error = f"{percent(abs(row.error))} {'low' if row.error < 0 else 'high'}"
    return f"{error} for {limit_name(row.limit)}" if traced else error
