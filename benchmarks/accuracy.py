"""Each method's error and cost against THA on our buildings, under 22 P695 records, and on public ones, under 44.

python benchmarks/accuracy.py METHOD[+METHOD …] [BUILDING …]    # measures
python benchmarks/accuracy.py                                   # writes docs/accuracy.csv and .png, and prints the tables

Errors are mean absolute ones over the locations: of the means over the records that both finished, and for drifts
also record by record. `worst_record` is the largest error of any storey under any record, and `over_10` counts the
records that have one over 10%. `false` and `missed` count the collapses in which the method and THA differ. The rows
gather in benchmarks/results/accuracy.csv.
"""

import sys
from pathlib import Path

import pandas as pd
from buildings import building
from matplotlib.figure import Figure
from public import PUBLIC
from reference import RESULTS, SCALES, cpu, kept, reference, shaking

from ground_motions.errors import Cause, Doubt
from orchestrator import estimate
from orchestrator.post import estimation_ratios, summarise
from orchestrator.post.medians import disputed_collapses
from orchestrator.post.ratios import paired

SHORT = dict(storey_drift_ratio="drift", storey_shear="shear", plastic_rotation="rotation", base_shear="base")
SHORT |= dict(displacement_x="x", displacement_y="y", displacement_z="z", stress="stress")
WARNINGS = Cause.POOR_FIT, Cause.METHOD_RANGE, Cause.FAILED_RUN
NO_ANSWER = "failed", "refused"
DOCS = Path(__file__).parents[1] / "docs"
DRAWN = {"coupled": "#0072B2", "mpa:oscillator=cyclic": "#E69F00", "mpa": "#D55E00"}


def measure(name, method):
    model, references = building(name), [reference(name, scale) for scale in SCALES[name]]
    seconds, study = cpu(lambda: estimate(model, methods={"it": method}, scales=SCALES[name], **shaking(name)))
    pd.to_pickle((seconds, study.tables), kept(name, method))
    warned = any(isinstance(note, Doubt) and note.cause in WARNINGS for note in study.notes)
    for scale, tha in zip(SCALES[name], references, strict=True):
        peaks = pd.concat([tha.peaks, study.peaks[study.peaks.scale == scale]])
        ratios, pairs = estimation_ratios(peaks), paired(peaks)
        # Hinges that hardly yield have errors without bound, and matter to no one.
        least = {"plastic_rotation": 0.1 * ratios.tha[ratios.quantity == "plastic_rotation"].max()}
        errors = summarise(ratios, least).set_index("quantity").mean_abs_error
        drifts = pairs[pairs.quantity == "storey_drift_ratio"]
        row = dict(building=name, scale=scale, method=method, records=pairs.motion.nunique())
        row |= dict(of=tha.peaks.motion.nunique(), cost=seconds / sum(one.settings["cpu"] for one in references))
        row |= dict(
            each=(drifts.estimate / drifts.tha - 1).abs().mean(), bias=(drifts.estimate / drifts.tha).mean() - 1
        )
        row |= dict(worst=(ratios.ratio[ratios.quantity == "storey_drift_ratio"] - 1).abs().max())
        each_worst = (drifts.estimate / drifts.tha - 1).abs().groupby(drifts.motion).max()
        row |= dict(worst_record=each_worst.max(), over_10=(each_worst > 0.1).sum())
        disputed = disputed_collapses(pd.concat([tha.runs, study.runs[study.runs.scale == scale]]))
        row |= dict(false=disputed.false_collapses.sum(), missed=disputed.missed_collapses.sum())
        row |= dict(
            warned=int(warned), refused=(study.runs[study.runs.scale == scale].status.isin(NO_ANSWER)).sum()
        )
        row |= dict(residual=study.reductions.residual.max()) if "reductions" in study.tables else {}
        wanted = [quantity for quantity in errors.index if quantity in SHORT]
        yield row | {
            SHORT[q]: errors[q] for q in wanted if not model.floors or not q.startswith(("disp", "stress"))
        }


def draw(table):
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    public = table.building.isin(list(PUBLIC))
    panels = {"Public buildings": table[public], "Ours, at the worse intensity": table[~public]}
    for ax, (title, rows) in zip(figure.subplots(1, 2, sharex=True), panels.items(), strict=True):
        errors = 100 * rows.pivot_table(index="building", columns="method", values="drift", aggfunc="max")
        errors = errors.reindex(columns=list(DRAWN)).dropna(axis=1, how="all").sort_values("coupled")
        errors.plot.barh(ax=ax, color=DRAWN, width=0.8, legend=False)
        ax.set(title=title, xlabel="Error of the mean storey drifts (%)", ylabel="")
        ax.spines[["top", "right"]].set_visible(False)
        ax.invert_yaxis()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(DOCS / "accuracy.png", dpi=130)


def publish(table):
    table.to_csv(DOCS / "accuracy.csv", index=False, float_format="%.4f")
    draw(table.dropna(subset="drift"))
    counts = ("over_10", "records", "false", "missed")
    for column in ("drift", "each", "worst", "worst_record", "shear", "rotation", *counts, "cost"):
        rows = table.dropna(subset=["drift", column])
        cell = "{:.0f}" if column in counts else "{:.1%}"
        cells = rows.groupby(["building", "method"], sort=False)[column].agg(
            lambda v, c=cell: ", ".join(map(c.format, v))
        )
        cells = cells.unstack(sort=False, fill_value="")
        cells.loc["mean"] = rows.groupby("method")[column].mean().map(cell.format)
        print(f"\n| {column} | {' | '.join(cells.columns)} |\n" + "|---" * (len(cells.columns) + 1) + "|")
        print(*(f"| {name} | {' | '.join(row)} |" for name, row in cells.iterrows()), sep="\n")


if __name__ == "__main__":
    file = RESULTS / "accuracy.csv"
    if not sys.argv[1:]:
        sys.exit(publish(pd.read_csv(file)))
    for name in sys.argv[2:] or SCALES:
        for method in sys.argv[1].split("+"):
            rows = pd.DataFrame(measure(name, method))
            print(rows.round(3).to_string(index=False), flush=True)
            table = pd.concat([*([pd.read_csv(file)] if file.exists() else []), rows])
            table.drop_duplicates(["building", "scale", "method"], keep="last").to_csv(file, index=False)
