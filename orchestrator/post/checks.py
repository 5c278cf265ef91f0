"""What a study's spot checks did, in a sentence."""

from typing import Any

import pandas as pd

from .briefs import limit_name
from .outcomes import CHECKED
from .wording import counted, percent


def checks_in_words(checks: pd.DataFrame) -> list[str]:
    """A line for each method in the table `spot_checks`: how many THAs ran, and how far off the cheap method was."""
    return [_line(method, own) for method, own in checks.groupby("method", sort=False)]


def _line(method: str, checks: pd.DataFrame) -> str:
    line = f"{method}: {_runs(checks)}, {_result(checks)}"
    if checks.error.isna().all():
        return f"{line}."
    cheap = checks.cheap.iloc[0]
    asked = method.removesuffix(CHECKED)
    who = cheap if cheap == asked else f"{cheap}, which took the place of {asked},"
    worst = checks.loc[checks.error.abs().idxmax()]
    return f"{line}; {who} was at worst {_error(worst, traced='limit' in checks)}."


def _runs(checks: pd.DataFrame) -> str:
    first = checks.iloc[0]
    if "limit" in checks:
        return f"THA traced {first.checked} of {counted(first.motions, 'record')}"
    if len(checks) > 1:
        return f"THA made {checks.checked.sum()} of the {checks.motions.sum()} runs at {len(checks)} scales"
    return f"THA ran on {first.checked} of {counted(first.motions, 'record')}"


def _result(checks: pd.DataFrame) -> str:
    answered = checks.dropna(subset="width")
    if answered.empty:
        return (
            "and gave no fragility" if "limit" in checks else "and too many collapsed or failed to give an answer"
        )
    if "limit" in checks:
        what = "each fragility's median"
        lacking = [limit_name(limit) for limit in checks.limit[checks.width.isna()]]
    else:
        what = f"each {' or '.join(sorted(set(answered.statistic)))} drift"
        lacking = [f"scale {scale:g}" for scale in checks.scale[checks.width.isna()]]
    result = f"which puts {what} within {percent(answered.width.max())} of THA's, at 90%"
    if (answered.checked == answered.motions).all():
        result = "so the result is THA's own"
    return f"{result} (there is none for {' or '.join(lacking)})" if lacking else result


def _error(row: Any, traced: bool) -> str:
    """Such as "4% low", or "12% high for collapse"."""
    error = (
        f"{percent(abs(row.error))} {'low' if row.error < 0 else 'high'}"
        if abs(row.error) >= 0.001
        else "0.1% off"
    )
    return f"{error} for {limit_name(row.limit)}" if traced else error
