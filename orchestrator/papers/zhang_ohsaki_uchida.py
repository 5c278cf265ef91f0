"""Zhang, Ohsaki and Uchida 2008: equivalent static loads from phase differences, on an arch truss."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ground_motions import Record, artificial_motions, el_centro
from ground_motions.units import Array
from models import arch2008, displacement

from ..methods.phase import coefficients, phase_angles
from ..study.analyses import compare, estimate, modes
from ..study.study import Study
from .arches import MOTIONS, OTHER, SEED, SPECTRUM, TIME_STEP, check_ratios, draw_modes, draw_spectra
from .published import ZhangOhsakiUchida as Printed
from .sheet import Lines, Paper, beside, cells

TITLE = "Zhang, Ohsaki and Uchida 2008: Equivalent static loads for nonlinear seismic design of spatial structures"
MODES = [1, 3]
POINTS = {"A": 2005, "B": 2010, "C": 2020, "D": 3000}  # the nodes that stand for those of Figure 4
RESPONSES = {
    "d1": ("displacement_x", "A"), "d2": ("displacement_x", "B"), "d3": ("displacement_x", "C"), "F1": ("reaction_x", "D"),
    "d4": ("displacement_y", "A"), "d5": ("displacement_y", "B"), "F2": ("reaction_y", "D"),
}  # fmt: skip
SIGNS = {1: "++", 2: "+-"}
RATIOS = {3: ("elastic", Printed.elastic), 5: ("inelastic", Printed.inelastic)}


def regenerate(sheet: Paper) -> None:
    """Add the paper's tables, figures and checks to the `sheet`."""
    motions = _motions(SEED)
    sheet.notes += [
        OTHER,
        "Nodes A, B and C cannot be identified; they are upper nodes 5, 10 and 20 from the left.",
        "The intensity is 6.25, which Table 4 shows; and θ₃ = (i − 1)π/8, which Table 2 shows.",
    ]
    elastic, inelastic = _compared(sheet, motions)
    # Pattern 1 alone, read as its rows of Table 4 must have been.
    swaying = replace(arch2008(), quantities=(), responses=(displacement(POINTS["C"], "x"),))
    other = sheet.run(estimate, swaying, SPECTRUM, methods="phase:diagram=base-shear,behaviour=0.67", modes=MODES)
    _example(sheet)
    _modes(sheet, sheet.run(modes, arch2008(), SPECTRUM, modes=[1, 2, 3, 4, 5]))
    _coefficients(sheet, elastic)
    _ratios(sheet, 3, elastic)
    _points(sheet, inelastic, other)
    _ratios(sheet, 5, inelastic)
    _figures(sheet, inelastic)
    draw_modes(sheet, 5, elastic, MODES)
    draw_spectra(sheet, 6, motions)


def motion_dependent(sheet: Paper, seed: int) -> pd.Series:
    """The items that depend on the set of motions, for the set of that `seed`."""
    studies = zip(RATIOS, _compared(sheet, _motions(seed)), strict=True)
    return pd.concat(_items(number, _measured(study)) for number, study in studies)


def _motions(seed: int) -> list[Record]:
    return artificial_motions(SPECTRUM, MOTIONS, seed, phases=el_centro("ew"))


def _compared(sheet: Paper, motions: list[Record]) -> list[Study]:
    asked: dict[str, Any] = dict(demand=[*motions, SPECTRUM], methods="phase", modes=MODES, time_step=TIME_STEP)
    return [sheet.run(compare, arch2008(inelastic=yields), **asked) for yields in (False, True)]


def _example(sheet: Paper) -> None:
    c = np.array([2.0, 1.0])
    omega = np.pi * np.array([1, 2])
    theta = np.radians([0, 30])
    t = np.linspace(0, 1, 201)
    alpha = coefficients(c, omega, theta)
    peak = float(np.arcsin(alpha[0]) / omega[0])
    waves = c * np.sin(np.outer(t, omega) - theta)
    note = "The exact peak is at 7/18 s; the printed coefficients are those at 0.4 s."
    for item, printed, value, tolerance in zip(
        ("time of the peak, s", "α1", "α2"), Printed.example, (peak, *alpha), (0.05, 0.005, 0.005), strict=True
    ):
        sheet.near(f"Figure 1: {item}", printed, value, tolerance, cause=note)
    lines = Lines("Time (s)", "c")
    for name, wave in {"Mode 1": waves[:, 0], "Mode 2": waves[:, 1], "Sum": waves.sum(axis=1)}.items():
        lines.add(name, t, wave)
    (ax,) = sheet.lines(1, "The coefficients are read where the sum peaks.", lines)
    ax.axvline(peak, color="0.4", linestyle=":")


def _modes(sheet: Paper, study: Study) -> None:
    found = study.modes.set_index(study.modes["mode"].rename("Mode")).round(9)
    printed = Printed.modes
    ours = pd.DataFrame(
        {"T (s)": found.period, "Γ": found.mass_ratio**0.5, "ρ": found.mass_ratio, "E": found.strain_energy}
    )
    sheet.table(1, "The modes. Γ is for a total mass of 1; our E is in N m.", beside(ours, printed))
    for mode, row in printed.iterrows():
        period = row["T (s)"]
        sheet.near(f"Table 1: mode {mode}, T (s)", period, ours.loc[mode, "T (s)"], 0.06 * period, calibrated=True)
        for name in ("Γ", "ρ"):
            tolerance = 0.05 if row[name] else 0.005
            sheet.near(
                f"Table 1: mode {mode}, {name}", row[name], ours.loc[mode, name], tolerance, calibrated=True
            )
        cause = "The printed E does not follow from Eq. 4: that of mode 5 over mode 3's is twice what any plateau gives."
        sheet.near(
            f"Table 1: mode {mode}, E", row.E, ours.E[mode], 0.15 * row.E or 50, calibrated=not row.E, cause=cause
        )
    share = 100 * ours.E[MODES].sum() / ours.E.sum()
    sheet.within("Share of the strain energy in modes 1 and 3, %", 95, share, above=True, calibrated=True)


def _coefficients(sheet: Paper, study: Study) -> None:
    alpha = study.coefficients.set_index(["pattern", "mode"]).alpha
    rows = [
        [alpha[f"phase {k}/8 {SIGNS[pattern]}", mode] for k in range(1, 9)]
        for pattern, mode in product(SIGNS, MODES)
    ]
    ours = pd.DataFrame(rows, Printed.alphas.index, Printed.alphas.columns)
    sheet.table(2, "Modal combination coefficients.", beside(ours, Printed.alphas))
    period, gamma = Printed.modes.loc[MODES, ["T (s)", "Γ"]].to_numpy().T
    theirs = _alphas(period, gamma)
    # The periods are printed to 0.01 s, and α follows their ratio closely.
    moved = [_alphas(period + shift, gamma) - theirs for shift in product((-0.005, 0.005), repeat=2)]
    tolerances = 0.005 + np.abs(moved).max(axis=0).ravel()
    sources = {
        "the printed Table 1": (
            theirs,
            "Reading each peak on a grid of times, as in Figure 1, moves α this much; but no grid tried gives the table.",
        ),
        "our arch": (ours.to_numpy(), "α is sensitive to T1/T3, which is 2.98 in the paper and 2.86 here."),
    }
    printed = cells(Printed.alphas, "Table 2: pattern {0}, {2}, {1}")
    note = "The rule for θ₃ was chosen to fit this table."
    for source, (values, cause) in sources.items():
        for (item, value), computed, tolerance in zip(printed.items(), values.ravel(), tolerances, strict=True):
            sheet.near(
                f"{item}, from {source}", value, computed, tolerance, calibrated=True, note=note, cause=cause
            )


def _alphas(period: Array, gamma: ArrayLike) -> Array:
    """Table 2, for the two modes' periods and participation factors."""
    amplitudes = [np.multiply(sign, gamma) * SPECTRUM.sd(period, 0.02) for sign in ([1, 1], [1, -1])]
    return np.vstack(
        [np.transpose([coefficients(c, 2 * np.pi / period, t) for t in phase_angles(2, 8)]) for c in amplitudes]
    )


def _measured(study: Study) -> pd.DataFrame:
    rows = study.phase_peaks.merge(study.ratios[["quantity", "location", "tha"]])
    ratios = (rows.value / rows.tha).groupby([rows.quantity, rows.location]).agg(["mean", "std"])
    columns = {
        name: ratios.loc[quantity, POINTS[point]].to_numpy() for name, (quantity, point) in RESPONSES.items()
    }
    return pd.DataFrame(columns, Printed.statistics)


def _items(number: int, table: pd.DataFrame) -> pd.Series:
    return cells(table.rename(index=str.lower), f"Table {number}: {{1}}, {{0}}")


def _ratios(sheet: Paper, number: int, study: Study) -> None:
    kind, printed = RATIOS[number]
    ours = _measured(study)
    sheet.table(number, f"Estimation ratios for the {kind} arch, over the eight phases.", beside(ours, printed))
    rounding = (0 * printed).add([0.005, 0.0005], axis=0)
    check_ratios(sheet, _items(number, printed), _items(number, ours), _items(number, rounding))


def _points(sheet: Paper, study: Study, other: Study) -> None:
    def table(targets: pd.DataFrame, patterns: list[int]) -> pd.DataFrame:
        rows = targets.set_index("pattern").loc[[f"phase {k}/8 {SIGNS[p]}" for p in patterns for k in range(1, 9)]]
        rows = rows.assign(damping=100 * rows.damping)
        columns = [
            "yield_acceleration",
            "yield_displacement",
            "period",
            "damping",
            "ductility",
            "acceleration",
            "displacement",
        ]
        return pd.DataFrame(rows[columns].to_numpy(), Printed.points.index[: len(rows)], Printed.points.columns)

    ours = table(study.targets, [1, 2])
    reread = table(other.targets, [1])
    sheet.table(
        4, "The performance points by the method as printed: Eq. 17, and κ = 0.33.", beside(ours, Printed.points)
    )
    sheet.table(
        "4_base_shear",
        "Pattern 1 on a diagram of base shear, with κ = 0.67, which its printed rows fit.",
        beside(reread, Printed.points),
    )
    misread = "The printed rows of pattern 1 fit a diagram of base shear with κ = 0.67, not the printed method."
    weaker = (
        "The reconstructed arch yields earlier in this pattern, and its α3 is smaller at late phases (Table 2)."
    )
    fitted = "The arch's strength and the intensity were fitted to this table."
    for how, values, pattern, note, cause in (
        ("", ours, 1, fitted, misread),
        (" by base shear", reread, 1, f"{fitted} So were this diagram and its κ.", OTHER),
        ("", ours, 2, fitted, weaker),
    ):
        for phase, name in product(range(1, 9), Printed.points.columns):
            printed = Printed.points.loc[(pattern, phase), name]
            computed = values.loc[(pattern, phase), name]
            item = f"Table 4: pattern {pattern}{how}, phase {phase}, {name}"
            sheet.near(item, printed, computed, 0.15 * printed, calibrated=True, note=note, cause=cause)


def _figures(sheet: Paper, study: Study) -> None:
    pattern = "phase 8/8 ++"
    point = study.targets.set_index("pattern").loc[pattern]
    curve = study.capacity[study.capacity.pattern == pattern]
    demand = study.demands[study.demands.pattern == pattern]
    data = pd.concat([curve.assign(line="capacity"), demand.assign(line="demand")])
    caption = "The capacity spectrum method, for pattern 1 at phase 8."
    (ax,) = sheet.panels(2, caption, data[["line", "displacement", "acceleration"]])
    study.plot("demand", ax=ax, pattern=pattern)

    lines = Lines("D (m)", "A (m/s²)")
    d, a = point.displacement, point.acceleration
    curve = curve[curve.displacement < 1.3 * d]
    lines.add("Capacity diagram", curve.displacement, curve.acceleration)
    lines.add("Bilinear", [0, point.yield_displacement, d], [0, point.yield_acceleration, a])
    lines.add(f"Equivalent linear, T = {point.period:.2f} s", [0, d], [0, a])
    sheet.lines(3, "The idealisation of that capacity diagram.", lines)

    caption = "The arch as reconstructed, and the nodes whose responses are compared."
    ax = study.plot("model", ax=sheet.panels(4, caption, study.nodes, size=(9, 3))[0])
    for name, node in POINTS.items():
        place = tuple(study.nodes.set_index("node").loc[node, ["x", "y"]])
        ax.annotate(name, place, (-14, 12), textcoords="offset points", arrowprops={"arrowstyle": "-"})
