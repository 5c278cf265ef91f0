"""The sections of a report."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from models.responses import EDGE_DRIFTS, STOREY_DRIFTS, Quantity

from ..post.briefs import brief, with_units
from ..post.medians import counted_ratios
from ..post.outcomes import THA, Status
from ..post.ratios import is_quantity, significant
from ..post.results import Results, StudyKind, is_sampled, kind_of
from ..post.wording import counted
from .blocks import Image, Section, cells, picture
from .verdict import leading_quantities

MOST_PROFILES = 24  # in all; but every scale has its leading quantities
MOST_PROFILES_A_SCALE = 12
MOST_DEMANDS = 3
SUMMARY = (
    "A ratio is a method's mean peak over THA's, across the motions that both finished. Each row gives the statistics of "
    "those ratios across the locations of one quantity, such as its storeys."
)
COUNTED = (
    "The plots show medians in which the collapses are counted, but the table has only the runs that finished."
)


def of_study(study: Results) -> Iterator[Section]:
    """The sections for whatever tables a study has."""
    tables = study.tables
    if kind_of(study) in (StudyKind.HISTORY, StudyKind.ESTIMATE, StudyKind.COMPARE):
        yield from _each_scale(study)
        yield _overall(study)
    yield from _members(study)
    if "fragility" in tables:
        yield from _fragility(study)
    yield from _pushovers(study)
    if "loops" in tables:
        about = "The residual is the share of the full model's forces that the fitted springs miss."
        loops = [picture(study, "loops", pattern=pattern) for pattern in study.loops.pattern.unique()[:3]]
        yield Section("The reduced model", about, loops, cells(study, study.reductions))
    if "spectra" in tables:
        motions = cells(study, with_units(study.motions, study))
        yield Section("Ground motions", images=[picture(study, "spectra")], table=motions)
    shapes = [
        picture(study, "model"),
        *(picture(study, "mode", mode=mode) for mode in study.settings["modes"][:5]),
    ]
    yield Section("The model and its modes", images=shapes, table=cells(study, brief(study, StudyKind.MODES)))

    collapsed = study.failures.status == Status.COLLAPSED
    about = "They gave no result, and are not counted as collapses."
    yield Section("Runs that failed", about, table=cells(study, study.failures[~collapsed]))
    collapses = study.failures[collapsed].drop(columns=["pattern", "status"], errors="ignore")
    yield Section("Runs that collapsed", table=cells(study, collapses))


def of_paper(study: Results, out: Path) -> Iterator[Section]:
    """The sections of a paper's report: its checks, its tables and then its figures, which lie in the folder `out`."""
    yield Section("Ours beside the printed values", table=cells(study, study.check))
    captions = study.settings["captions"]
    for name in sorted(name for name in captions if name.startswith("table")):
        yield Section(_numbered_heading(name), captions[name], table=cells(study, study.tables[name]))
    for name in sorted(name for name in captions if name.startswith("figure")):
        file = out / f"{name}.png"
        if file.exists():
            image = Image.of(file.read_bytes(), captions[name])
            yield Section(_numbered_heading(name), captions[name], [image], wide=True)


def _numbered_heading(name: str) -> str:
    """Such as "Figure 3", for "figure_03"."""
    return name.replace("_0", " ").replace("_", " ").capitalize()


def _each_scale(study: Results) -> Iterator[Section]:
    scales = sorted(study.settings["scales"])
    table = brief(study)
    for scale in scales:
        sampled = is_sampled(kind_of(study), study.settings)
        texts = [] if sampled else list(_survivors(study, scale))
        if "summary" in study.tables and scale == scales[0]:
            texts.append(SUMMARY)
        if study.collapses[study.collapses.scale == scale].collapsed.any() and not sampled:
            texts.append(COUNTED)
        quantities = _drawn_quantities(study.peaks[study.peaks.scale == scale], MOST_PROFILES // len(scales))
        yield Section(
            heading=f"At scale {scale:g}",
            text=" ".join(texts),
            images=[picture(study, name, scale=scale) for name in quantities],
            table=cells(study, table[table.scale == scale].drop(columns="scale")) if len(table) else None,
            kept=True,
        )


def _drawn_quantities(peaks: pd.DataFrame, most: int) -> list[str]:
    """The leading quantities, and then other drifts and the rest, up to `most` in all."""
    leading = leading_quantities(peaks)
    drifts = peaks.quantity[
        is_quantity(peaks.quantity, *STOREY_DRIFTS, *EDGE_DRIFTS, Quantity.RESIDUAL_DRIFT_RATIO)
    ]
    ordered = list(dict.fromkeys([*leading, *drifts, *peaks.quantity]))
    return ordered[: max(min(most, MOST_PROFILES_A_SCALE), len(leading))]


def _survivors(study: Results, scale: float) -> Iterator[str]:
    """A sentence for each method that lost runs at this scale."""
    for row in study.collapses[study.collapses.scale == scale].itertuples():
        if row.finished == row.motions:
            continue
        lost = {"collapsed": row.collapsed, "gave no result": row.failed}
        ends = " and ".join(f"{count} {how}" for how, count in lost.items() if count)
        means = (
            f"its means are those of {counted(row.finished, 'survivor')}" if row.finished else "it has no peaks"
        )
        yield f"By {study.legend(row.method).title}, of {counted(row.motions, 'motion')}, {ends}, so {means}."


def _overall(study: Results) -> Section:
    tables = study.tables
    wanted = {
        "errors": "summary" in tables
        and significant(counted_ratios(study.ratios, study.peaks, study.runs)).scale.nunique() > 1,
        "ida": study.peaks.scale.nunique() > 1,
        "dispersion": "dispersion" in tables and (study.dispersion["count"] > 2).any(),
        "history": "histories" in tables,
    }
    return Section(
        "Over scales, motions and time", images=[picture(study, name) for name in wanted if wanted[name]]
    )


def _members(study: Results) -> Iterator[Section]:
    if "peaks" in study.tables and len(study.hinges):
        yielding = study.peaks[study.peaks.quantity.isin([Quantity.PLASTIC_ROTATION, Quantity.BAR_STRAIN])]
        methods = [method for method in yielding.method.unique() if method != THA] or yielding.method.unique()
        yield Section("Hinges", images=[picture(study, "hinges", method=method) for method in methods])
    if "acceptance" in study.tables:
        ranked = study.acceptance.sort_values("ratio", ascending=False, kind="stable")
        worst = ranked.groupby(["method", "scale", "limit"], sort=False).head(MOST_DEMANDS).sort_index()
        about = f"These are the {MOST_DEMANDS} largest ratios of each method and limit. The table `acceptance` has them all."
        yield Section("Demand over capacity", about, table=cells(study, with_units(worst, study)))


def _fragility(study: Results) -> Iterator[Section]:
    images = [picture(study, "ida")] if "fractiles" in study.tables and len(study.peaks) else []
    limits = study.fragility.dropna(subset="median").limit.unique()
    images += [picture(study, "fragility", limit=limit) for limit in limits]
    about = "Each curve is lognormal. Its bar, and the columns low and high, give the 90% bounds of its median."
    yield Section("Fragility", about, images, cells(study, with_units(study.fragility, study)))
    if "margins" in study.tables:
        margins = with_units(study.margins.dropna(axis=1, how="all"), study)
        own_set = study.settings.get("p695_records")
        yield Section(
            "Collapse margins by FEMA P695" if own_set else "Collapse margins under these records",
            table=cells(study, margins),
        )


def _pushovers(study: Results) -> Iterator[Section]:
    tables = study.tables
    table = cells(study, brief(study)) if kind_of(study) is StudyKind.PUSHOVER else None
    if "cycles" in tables:
        loops = [picture(study, "loops", pattern=pattern) for pattern in study.cycles.pattern.unique()]
        yield Section("Loops", images=loops, table=table)
    elif "capacity" in tables:
        methods = study.targets.method.unique() if "targets" in tables else [None]
        images = [picture(study, what, method=method) for method in methods for what in ("pushover", "capacity")]
        if "demands" in tables:
            images += [picture(study, "demand", method=method) for method in study.demands.method.unique()]
        if "snapshots" in tables:
            images.append(picture(study, "deformed"))
        yield Section("Pushovers", images=images, table=table)
