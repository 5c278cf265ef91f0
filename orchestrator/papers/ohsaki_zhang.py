"""Ohsaki and Zhang: an arch truss under a series of multimodal pushovers."""

from dataclasses import replace

import pandas as pd

from ground_motions import Record, artificial_motions
from models import Model, arch
from models.trusses import FY

from ..plots.style import COLOURS
from ..post.ratios import summarise
from ..study.analyses import compare, history, modes
from ..study.study import Study
from .arches import (
    INTENSITY,
    MOTIONS,
    OTHER,
    SEED,
    SPECTRUM,
    TIME_STEP,
    check_ratios,
    draw_modes,
    draw_spectra,
)
from .published import OhsakiZhang as Printed
from .sheet import Lines, Paper, beside, cells

TITLE = "Ohsaki and Zhang: Prediction of inelastic seismic responses of arch-type long-span structures"
MODES = [1, 3, 5]
CROWN = 1020  # its node
METHODS = {
    "All": "multimodal:patterns=125",
    "Case 13": "multimodal:patterns=13",
    "Case 9": "multimodal:patterns=9",
    "Mode 1": "multimodal:patterns=[(1,0,0)]",
    "Mode 3": "multimodal:patterns=[(0,1,0)]",
    "Mode 5": "multimodal:patterns=[(0,0,1)]",
    "MPA": "mpa:on=spectrum",
    "MPA2": "mpa2:on=spectrum",
}
QUANTITIES = {
    "displacement_x": "H-disp.",
    "displacement_y": "V-disp.",
    "stress": "Stress",
    "base_shear": "Base shear",
}
FILTERS = {"displacement_x": 0.0, "displacement_y": 0.01, "stress": FY / 2}
ITEM = "Table 3: {0}, {2}, {1}"
COUNTS = "Stresses over half of yield", "Vertical displacements under 0.01 m"


def regenerate(sheet: Paper) -> None:
    """Add the paper's tables, figures and checks to the `sheet`."""
    model = replace(arch(), control=CROWN)
    motions = _motions(SEED)
    sheet.notes += [OTHER, "The intensity is 6.25, which Table 2 shows, and not the printed 7.5."]
    study = _compared(sheet, motions)
    _modes(sheet, sheet.run(modes, model, SPECTRUM, modes=[1, 2, 3, 4, 5]))
    _ratios(sheet, study)
    _truss(sheet, model, study, _members(sheet, study))
    draw_modes(sheet, 3, study, MODES)
    draw_spectra(sheet, 4, motions)
    _histories(sheet, sheet.run(history, model, motions[:2], modes=MODES, time_step=TIME_STEP, histories=True))
    _curves(sheet, study)


def motion_dependent(sheet: Paper, seed: int) -> pd.Series:
    """The items that depend on the set of motions, for the set of that `seed`."""
    return _measured(_compared(sheet, _motions(seed)))[1]


def _motions(seed: int) -> list[Record]:
    return artificial_motions(SPECTRUM, MOTIONS, seed, duration=20)


def _compared(sheet: Paper, motions: list[Record]) -> Study:
    settings = dict(methods=METHODS, modes=MODES, combination="srss", time_step=TIME_STEP)
    return sheet.run(compare, replace(arch(), control=CROWN), [*motions, SPECTRUM], **settings)


def _modes(sheet: Paper, study: Study) -> None:
    found = study.modes.set_index(study.modes["mode"].rename("Mode"))
    printed = Printed.modes
    excited = found.mass_ratio > 1e-9
    columns = (
        found.period,
        found.participation.round(6),
        found.mass_ratio.round(9),
        found.psa.where(excited),
        found.strain_energy.where(excited) / INTENSITY**2,
    )
    ours = pd.DataFrame(dict(zip(printed.columns, columns, strict=True)))
    sheet.table(
        2, "The modes. The printed energies are in N m for an intensity of 1, not in kN m.", beside(ours, printed)
    )
    for mode, row in printed.iterrows():
        for name, value in row.dropna().items():
            tolerance = 0.06 * value or 5e-5  # a zero is exact
            sheet.near(f"Table 2: mode {mode}, {name}", value, ours.loc[mode, name], tolerance, calibrated=True)
    implied = INTENSITY * printed.iloc[0, 3] / SPECTRUM.psa(printed.iloc[0, 0], 0.02)
    cause = "A misprint: all three rows give 6.25."
    sheet.near("Intensity a, from Table 2's first row", Printed.intensity, implied, 0.05, cause=cause)


def _measured(study: Study) -> tuple[pd.DataFrame, pd.Series]:
    """Table 3; and its cells as items, with how many responses the paper's filters keep and leave out."""
    summary = summarise(study.ratios, FILTERS).set_index(["method", "quantity"])
    rows = [
        [summary.loc[(case, name), statistic] for name in QUANTITIES] for case, statistic in Printed.ratios.index
    ]
    table = pd.DataFrame(rows, Printed.ratios.index, Printed.ratios.columns).where(Printed.ratios.notna())
    kept = summary.loc["All", "count"]
    small = len(study.ratios.query("method == 'All' and quantity == 'displacement_y'")) - kept["displacement_y"]
    return table, pd.concat([cells(table, ITEM), pd.Series([kept["stress"], small], COUNTS)])


def _ratios(sheet: Paper, study: Study) -> None:
    table, ours = _measured(study)
    sheet.table(3, "Approximation ratios (Eq. 17).", beside(table, Printed.ratios))
    ratios = cells(Printed.ratios, ITEM)
    counts = pd.Series([Printed.large_stresses, Printed.small_vertical], COUNTS)
    check_ratios(sheet, ratios, ours, (ratios >= 1).map({True: 5e-4, False: 5e-5}))  # it prints four figures
    check_ratios(sheet, counts[:1], ours, 0.0 * counts)
    check_ratios(
        sheet, counts[1:], ours, 0.0 * counts, "Ours include the columns' nodes. The roof's alone give 4."
    )


def _members(sheet: Paper, study: Study) -> list[int]:
    """The paper's a, b and c cannot be identified. Of the yielded members, ours are the least, middle and most stressed."""
    stresses = study.ratios.query("quantity == 'stress'").set_index(["method", "location"])
    tha = stresses.loc["All"].tha
    yielded = (tha[tha > FY] / 1e3).round().drop_duplicates().sort_values()  # one of each mirrored pair
    members = list(yielded.index[[0, len(yielded) // 2, -1]])
    rows = stresses.loc[[(case, member) for case in METHODS for member in members]]
    ours = pd.DataFrame(
        {
            "Element": members * len(METHODS),
            "Stress (N/mm2)": rows.estimate.to_numpy() / 1e6,
            "Ratio": rows.ratio.to_numpy(),
        },
        Printed.members.index,
    )
    caption = "Three yielded members. Ours are the least, middle and most stressed of those that yield in THA; the paper's are others."
    sheet.table(4, caption, beside(ours, Printed.members))
    printed, title = Printed.members, "Table 4: {0}, member {1}, {2}"
    cause = "The paper's members cannot be identified, so ours are others, and are not expected to agree."
    for (item, value), computed in zip(
        cells(printed, title).items(), cells(ours[printed.columns], title), strict=True
    ):
        sheet.near(item, value, computed, 5e-4 * value, cause=cause)
    ratio = {case: stresses.loc[case].ratio[yielded.index] for case in METHODS}
    sheet.within("Table 4: MPA's greatest ratio among yielded members", 1, ratio["MPA"].max(), above=True)
    sheet.within("Table 4: MPA2's mean ratio among yielded members", 1, ratio["MPA2"].mean())
    return members


def _truss(sheet: Paper, model: Model, study: Study, marked: list[int]) -> None:
    members = pd.DataFrame(
        [c[2:6] for c in model.commands if c[0] == "element"], columns=["element", "i", "j", "area"]
    )
    groups = {
        area: ", ".join(name for name, value in Printed.areas.items() if value == area) or "Rigid"
        for area in members.area.unique()
    }
    built = members.assign(group=members.area.map(groups))
    rows = [(name, area, int((built.area == area).sum())) for area, name in groups.items()]
    sheet.table(
        1,
        "The printed areas, which are inputs, and how many members have each.",
        pd.DataFrame(rows, columns=["Groups", "Area (m2)", "Members"]),
    )
    for name, area in Printed.areas.items():
        nearest = min(built.area, key=lambda own: abs(own - area))
        sheet.near(f"Table 1: {name}, area (m2)", area, nearest, 5e-7, calibrated=True, note="An input.")
    study.plot("model", ax=sheet.panels(1, "The arch truss, as reconstructed.", study.nodes, size=(9, 3))[0])
    (ax,) = sheet.panels(
        2, "The member groups of the left half, and the members of Table 4.", built, size=(9, 4.6)
    )
    points = study.nodes.set_index("node")
    for (name, group), colour in zip(built.groupby("group"), COLOURS, strict=False):
        x, y = ([points[axis][group[end]].to_numpy() for end in "ij"] for axis in "xy")
        ax.plot(x, y, color=colour)[0].set_label(name)
    for letter, member in zip("abc", built.set_index("element").loc[marked].itertuples(), strict=True):
        x, y = points.loc[[member.i, member.j], ["x", "y"]].mean()
        ax.annotate(letter, (-abs(x), y), (-14, 14), textcoords="offset points", arrowprops={"arrowstyle": "-"})
    ax.set(xlim=(-45, 0), aspect="equal", xlabel="x (m)", ylabel="y (m)")
    ax.legend(frameon=False, fontsize="small", loc="lower right")


def _histories(sheet: Paper, study: Study) -> None:
    rows = study.modal_coordinates.merge(study.modes[["mode", "participation"]])
    waves = {name: f"Wave {number}" for number, name in enumerate(rows.motion.unique(), 1)}
    displacements = Lines("Time (s)", "ΓD (m √kg)")
    accelerations = Lines("Time (s)", "ΓA (m/s² √kg)")
    for (motion, mode), part in rows.groupby(["motion", "mode"]):
        name = f"Mode {mode}"
        if mode < 5:
            displacements.add(name, part.time, part.participation * part.displacement, waves[motion])
        if waves[motion] == "Wave 1":
            accelerations.add(name, part.time, part.participation * part.relative_acceleration, name)
    sheet.lines(5, "Modal displacements in nonlinear THA (Eq. 4a).", displacements, 1, (8, 2.6))
    sheet.lines(6, "Modal accelerations under wave 1 (Eq. 4b).", accelerations, 1, (8, 2.2))


def _curves(sheet: Paper, study: Study) -> None:
    shears = Lines("Horizontal displacement of the centre (m)", "Base shear (kN)")
    general = Lines("Representative displacement D (m)", "Representative acceleration A (m/s²)")
    for pattern, name in {1: "Mode 1", 3: "Mode 3", 5: "Mode 5", "(1, 1, 1)": "(1, 1, 1)"}.items():
        curve = study.capacity[study.capacity.pattern == pattern]
        shears.add(name, curve.control_displacement.abs(), curve.base_shear / 1e3)
        general.add(name, curve.displacement, curve.acceleration)
    sheet.lines(7, "Base shear against the centre node's displacement.", shears)
    sheet.lines(8, "Representative acceleration against displacement.", general)
