"""What a finished study has to say of the runs that gave no result, and of its fragilities."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ground_motions.errors import Cause, Doubt
from ground_motions.spelling import option

from ..post.fragility import COLLAPSE, FEW_RECORDS
from ..post.outcomes import CHECKED, THA, Outcome, Status
from ..structure import Structure


def run_doubts(outcomes: Sequence[Outcome], traced: bool, checked: bool) -> Iterator[Doubt]:
    """Doubts about the runs that were refused, implausible, collapsed or failed.

    Where records are `traced` to collapse, neither that nor a large drift on the way is a surprise. Estimates
    that are `checked` to a stated error count the collapses themselves.
    """
    implausible = [outcome for outcome in outcomes if outcome.implausible]
    collapsed = [outcome for outcome in outcomes if outcome.status is Status.COLLAPSED]
    failed = [outcome for outcome in outcomes if outcome.status in (Status.FAILED, Status.CRASHED, Status.TIMEOUT)]
    refused = [outcome for outcome in outcomes if outcome.status is Status.REFUSED]
    for method in dict.fromkeys(outcome.analysis for outcome in refused):
        own = [outcome for outcome in refused if outcome.analysis == method]
        yield Doubt(
            Cause.LEFT_OUT,
            f"{method} refused {len(own)} of its runs, and the rest of the study stands. {own[0].message}",
        )
    if implausible and not traced:
        yield Doubt(
            Cause.IMPLAUSIBLE_DRIFT,
            f"{len(implausible)} of the runs finished at a drift that a real structure would not survive. Give "
            f"{option('collapse_drift')} to count them as collapses. The first, {_name(implausible[0])}: "
            f"{implausible[0].message}",
        )
    if collapsed and not traced:
        effect = "means and ratios are those of the survivors. `medians` counts the collapses too"
        if checked:
            effect = "the checked estimates at their scales are counted medians, and not means"
        yield Doubt(
            Cause.COLLAPSED_RUN,
            f"{len(collapsed)} of the runs collapsed, so {effect}. The first, {_name(collapsed[0])}: {collapsed[0].message}",
        )
    if failed:
        effect = "do not count as collapses" if traced else "their motions are left out of the means"
        yield Doubt(
            Cause.FAILED_RUN,
            f"{len(failed)} of the runs gave no result, and {effect}; `runs` lists them. The first, "
            f"{_name(failed[0])}: {failed[0].status}. {failed[0].message}",
        )


def fragility_notes(
    tables: dict[str, pd.DataFrame], structure: Structure, traced: bool, sampled: bool
) -> Iterator[str]:
    """What the fragilities mean, and doubts about those that are missing, loose or censored.

    Where THA has traced a sample of the records, it alone is doubted, since it has corrected the cheap method.
    """
    fits = tables["fragility"]
    capacities = tables["capacities"]
    yield f"Intensity is Sa(T₁, 5%), which the tables hold in m/s², with T₁ = {structure.periods.first:.3g} s."
    is_named = capacities.limit.map(lambda limit: isinstance(limit, str))
    if (is_named & (capacities.limit != COLLAPSE)).any():
        yield "A named limit is reached when any of its demands reaches its capacity; or at collapse."
    if not is_named.all():
        where = ", along either axis at the floors' own nodes" if len(structure.horizontal_parts) > 1 else ""
        yield f"A limit is reached when the drift ratio of any storey reaches it{where}; or at collapse."

    if sampled and not traced:
        yield Doubt(
            Cause.FRAGILITY,
            f"The table `fragility` is the cheap method's own: THA has not corrected it. Give {option('within')} to ida for that.",
        )
    absent = fits[fits["median"].isna() & (fits.motions > 0)]
    if sampled and traced:
        fits = fits[fits.method.str.endswith(CHECKED)]
        capacities = capacities[capacities.method == THA]
        absent = fits[fits["median"].isna() & (fits.motions > 0)]
    if len(absent):
        which = ", ".join(f"{row.method} at {row.limit}" for row in absent.itertuples())
        cure = "more records" if traced else "more records or more scales"
        yield Doubt(
            Cause.FRAGILITY,
            f"There is no fragility for {which}: no record reached it, or one intensity fits every record's bracket. "
            f"`capacities` has the brackets. Give {cure}.",
        )
    if (fits["median"].notna() & (fits.motions < FEW_RECORDS)).any():
        few = f"A fragility from under {FEW_RECORDS} records says little, and its bounds are too narrow."
        yield Doubt(Cause.FEW_RECORDS, few)
    if traced:
        for method, wide in capacities[capacities.high > 1.1 * capacities.low].groupby("method"):
            motions = ", ".join(wide.motion.unique()[:8])
            yield Doubt(Cause.FRAGILITY, f"By {method}, failed runs leave a bracket wider than 10% for {motions}.")
    yield from _censoring_doubts(capacities, tables["runs"], traced)


def _censoring_doubts(capacities: pd.DataFrame, runs: pd.DataFrame, traced: bool) -> Iterator[Doubt]:
    """Doubts about the records under which the model was never seen to collapse."""
    failed = runs[~runs.status.isin([Status.OK, Status.COLLAPSED, Status.REFUSED])]
    censored = capacities[(capacities.limit == COLLAPSE) & capacities.high.isna() & (capacities.low > 0)]
    for method, own in censored.groupby("method"):
        cut_short = len(set(own.motion) & set(failed.motion[failed.analysis == method]))
        if cut_short:
            yield Doubt(
                Cause.FRAGILITY,
                f"By {method}, {cut_short} of the records have failed runs and no collapse. They count as censored, so "
                f"if those runs were collapses the fragility is too high. Give {option('collapse_drift')}.",
            )
        if traced and len(own) > cut_short:
            yield Doubt(
                Cause.FRAGILITY,
                f"By {method}, {len(own) - cut_short} of the records never made the model collapse, up to a drift of "
                f"30% or 20 g, and count as censored. Give {option('collapse_drift')} if the model cannot collapse.",
            )


def _name(run: Outcome) -> str:
    """Such as "mpa elcentro at scale 2"."""
    words = " ".join(str(word) for word in (run.analysis, run.pattern, run.motion) if pd.notna(word))
    return f"{words} at scale {run.scale:g}" if pd.notna(run.scale) else words
