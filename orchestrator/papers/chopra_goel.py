"""Chopra and Goel 2002: the 9-storey SAC frame under El Centro."""

from itertools import cycle, product
from typing import Any

import pandas as pd

from ground_motions import G, el_centro
from models import sac9

from ..plots.rows import only
from ..study.analyses import compare, estimate, history
from ..study.study import Study
from .published import ChopraGoel as Printed
from .sheet import Lines, Paper

TITLE = "Chopra and Goel 2002: A modal pushover analysis procedure for estimating seismic demands for buildings"
MODES = [1, 2, 3]
ROOF = 9  # its floor
YIELDED = 1e-6  # rad of plastic rotation; less is rounding
SETTINGS: dict[str, Any] = {"combination": "srss", "time_step": 0.01}
PROFILES = {
    "floor_displacement": ("Floor displacement", "cm", "Floor"),
    "storey_drift_ratio": ("Storey drift ratio", "%", "Storey"),
}
TRACES = {
    "floor_displacement": ("roof displacement", "Roof (cm)"),
    "storey_drift_ratio": ("top-storey drift", "Top drift (%)"),
}
COUNTS = "1 mode", "2 modes", "3 modes"
FEW = 5  # "a few per cent" is read as under this
STRENGTH = "It follows from the strength, which was chosen to fit the yield base shear."
ANCHOR = "The paper does not say where its bilinear fits end; here each ends at its target."


def regenerate(sheet: Paper) -> None:
    """Add the paper's figures and checks to the `sheet`."""
    frame = sac9()
    record = el_centro()
    both = ["umrha", "mpa"]
    sheet.notes += [
        ANCHOR,
        "Steel has its expected strength, and damping is the benchmark's: the paper states neither.",
    ]
    sweep = sheet.run(compare, frame, record, scales=Printed.scales, methods=both, modes=MODES, **SETTINGS)
    main = sheet.run(compare, frame, record, scales=1.5, methods=both, modes=MODES, histories=True, **SETTINGS)
    fewer = [
        sheet.run(estimate, frame, record, scales=1.5, methods=both, modes=MODES[:n], **SETTINGS) for n in (1, 2)
    ]
    shared = {}
    alone = {}
    for n in MODES:  # the response to each mode's share of the earthquake: exact (Eq. 26), and by UMRHA
        shared[n] = sheet.run(
            history, frame, record, scales=[1.5, 3.0], share=n, modes=MODES, histories=True, **SETTINGS
        )
        alone[n] = sheet.run(
            estimate, frame, record, scales=[1.5, 3.0], methods="umrha", modes=[n], histories=True, **SETTINGS
        )
    _frame(sheet, main)
    _coupling(sheet, shared)
    _shares(sheet, shared, alone)
    _histories(sheet, main, alone)
    _profiles(sheet, main, [*fewer, main])
    _hinges(sheet, main, [*fewer, main])
    _intensity(sheet, sweep)
    _pushovers(sheet, sweep)


def _frame(sheet: Paper, study: Study) -> None:
    """Figures 7 and 8."""
    shapes = Lines("Mode shape φ", "Floor")
    forces = Lines("s* = mφ (t)", "Floor")
    for (n, floors), printed in zip(_floor_shapes(study).items(), Printed.periods, strict=True):
        period = study.modes.period[n - 1]
        roof = floors["shape"].iloc[-1]
        sheet.near(f"Period of mode {n}, s", printed, period, 0.015 * printed)
        shapes.add(f"Mode {n}, T = {period:.2f} s", [0, *floors["shape"] / roof], range(10))
        forces.add("", floors.inertia / roof / 1e3, range(1, 10), f"Mode {n}")
    sheet.lines(7, "The first three modes and periods.", shapes)
    panels = sheet.lines(8, "The force distributions, with φ = 1 at the roof.", forces)
    for ax, line in zip(panels, forces, strict=True):
        ax.hlines(line.y, 0, line.x, color="0.6")
    given: dict[str, Any] = {"calibrated": True, "note": "An input, checked as it stands in OpenSees."}
    sheet.near("Mass of the building, t", Printed.mass / 1e3, 2 * _mass(study) / 1e3, 10, **given)
    sheet.near("Height, m", Printed.height, study.nodes.y.max(), 0.02, **given)


def _coupling(sheet: Paper, shared: dict[int, Study]) -> None:
    """Figure 2: yielding couples the modes, but weakly."""
    lines = Lines("Time (s)", "Roof (cm)")
    peaks = {}
    for n, loaded in product(MODES, Printed.shares):
        study = shared[loaded]
        d = study.modal_coordinates.query("scale == 1.5 and mode == @n")
        roof = 100 * study.modes.participation[n - 1] * _floor_shapes(study)[n]["shape"].iloc[-1] * d.displacement
        peaks[n, loaded] = roof.abs().max()
        lines.add("THA", d.time, roof, f"Mode {n} under p_eff,{loaded}: peak {peaks[n, loaded]:.3g} cm")
    caption = "The roof displacement, split into modes, under one mode's share of 1.5 × El Centro."
    for ax, top in zip(sheet.lines(2, caption, lines, 2, (4.6, 2.2)), cycle((55, 15))):
        ax.set_ylim(-top, top)

    for loaded, shares in Printed.shares.items():
        study = shared[loaded]
        under = f"under p_eff,{loaded}"
        for n, share in shares.items():
            sheet.near(
                f"Figure 2: mode {n}'s share {under}, %", share, 100 * peaks[n, loaded] / peaks[loaded, loaded], 2
            )
        yielding = study.histories.query(
            "scale == 1.5 and quantity == 'plastic_rotation' and abs(value) > @YIELDED"
        )
        sheet.near(f"Figure 2: first yield {under}, s", Printed.first_yield[loaded], yielding.time.min(), 0.3)
        if loaded == 1:
            count = _located(study, yielding).query("beam and level > 0").level.nunique()
            sheet.near(f"Figure 2: floors whose beams yield {under}", Printed.floors_with_yielded_beams, count, 1)


def _shares(sheet: Paper, shared: dict[int, Study], alone: dict[int, Study]) -> None:
    """Figures 4 and 5: UMRHA against the exact response to each mode's share."""
    causes = dict.fromkeys(
        (1, 2), f"{ANCHOR} With the fits ending at 63.5 and 25.4 cm, modes 1 and 2 are within 5.3%."
    )
    causes[3] = "Neither another end to the fit nor a cyclic oscillator removes it, so the cause is unknown."
    for number, (quantity, (name, label)) in enumerate(TRACES.items(), 4):
        lines = Lines("Time (s)", label)
        for n in MODES:
            exact = _trace(shared[n], "tha", 3.0, quantity)
            approximate = _trace(alone[n], "umrha", 3.0, quantity)
            lines.add("THA", exact.index, exact, f"Mode {n}")
            lines.add("UMRHA", approximate.index, approximate, f"Mode {n}")
            error = 100 * abs(approximate.abs().max() / exact.abs().max() - 1)
            item = f"Figure {number}: UMRHA's error in peak {name} under p_eff,{n}, %"
            sheet.within(item, FEW, error, note='"A few per cent".', cause=causes[n])
        caption = f"UMRHA against THA under each mode's share of 3.0 × El Centro: {name}."
        sheet.lines(number, caption, lines, 1, (8, 2.2))


def _histories(sheet: Paper, main: Study, alone: dict[int, Study]) -> None:
    """Figure 9."""
    rows = [(f"Mode {n}", alone[n], "umrha") for n in MODES] + [
        ("Three modes", main, "umrha"),
        ("THA", main, "tha"),
    ]
    lines = Lines("Time (s)")
    for (name, study, method), quantity in product(rows, TRACES):
        trace = _trace(study, method, 1.5, quantity)
        panel = f"{name}: {PROFILES[quantity][0].lower()}, peak {trace.abs().max():.3g}"
        lines.add(method.upper(), trace.index, trace, panel, y_label=TRACES[quantity][1])
    sheet.lines(9, "Modal and combined histories by UMRHA, and THA, under 1.5 × El Centro.", lines, 2, (4.8, 1.9))
    roofs = 100 * main.targets.query("method == 'mpa'").control_displacement.abs()
    for n, printed, roof in zip(MODES, Printed.roof_peaks, roofs, strict=True):
        sheet.near(f"Peak roof displacement of mode {n}, cm", printed, roof, 0.06 * printed, cause=ANCHOR)


def _profiles(sheet: Paper, main: Study, by_count: list[Study]) -> None:
    """Figures 10 and 11 for UMRHA, and 14 and 15 for MPA."""
    studies = dict(zip(COUNTS, by_count, strict=True))
    for method, number in (("umrha", 10), ("mpa", 14)):
        values = Lines()
        errors = Lines("Error (%)")
        for quantity, (name, unit, level) in PROFILES.items():
            exact = _profile(main, "tha", quantity)
            labels = {"x_label": f"{name} ({unit})", "y_label": level}
            values.add("THA", exact, exact.index, name, **labels)
            for count, study in studies.items():
                ours = _profile(study, method, quantity)
                values.add(count, ours, ours.index, name, **labels)
                errors.add(count, 100 * (ours / exact - 1), ours.index, name, y_label=level)
        if method == "mpa":
            exact = _beam_rotations(main, "tha")
            for count, study in studies.items():
                error = (100 * (_beam_rotations(study, "mpa") / exact[exact > YIELDED] - 1)).dropna()
                errors.add(count, error, error.index, "Largest beam plastic rotation", y_label="Floor")
        caption = f"{method.upper()} with one, two and three modes against THA, under 1.5 × El Centro."
        sheet.lines(number, caption, values)
        for ax in sheet.lines(number + 1, f"The errors of {method.upper()} under 1.5 × El Centro.", errors):
            ax.axvline(0, color="black", linewidth=0.8)

    for quantity, (least, greatest) in Printed.mpa_errors.items():
        error = 100 * (_profile(main, "mpa", quantity) / _profile(main, "tha", quantity) - 1)
        sheet.near(f"Least MPA error in {PROFILES[quantity][0].lower()}, %", least, error.min(), 3)
        sheet.near(f"Greatest MPA error in {PROFILES[quantity][0].lower()}, %", greatest, error.max(), 3)
    sheet.within("MPA's error in the top storey's drift, %", FEW, abs(error[ROOF]), note='"A few per cent".')


def _hinges(sheet: Paper, main: Study, by_count: list[Study]) -> None:
    """Figure 16."""
    cases = {f"MPA, {count}": (study, "mpa") for count, study in zip(COUNTS, by_count, strict=True)}
    cases["THA"] = main, "tha"
    found = {name: _located(case[0], _rotations(*case).query("value > @YIELDED")) for name, case in cases.items()}
    data = pd.concat(rows.assign(analysis=name) for name, rows in found.items())
    data = data[["analysis", "location", "node", "level", "beam", "value"]]
    panels = sheet.panels(16, "Plastic hinges under 1.5 × El Centro.", data, 2, 2, (4.2, 3.8))
    for ax, (name, (study, method)) in zip(panels, cases.items(), strict=True):
        study.plot("hinges", ax=ax, method=method).set_title(name)
    bases = {name: len(rows.query("not beam and level == 0")) for name, rows in found.items()}
    high = len(found["MPA, 1 mode"].query("level >= 8"))
    sheet.within("Figure 16: hinges at column bases by THA", 0, bases["THA"], above=True)
    sheet.near("Figure 16: hinges at column bases by MPA", 0, bases["MPA, 3 modes"], 0)
    sheet.near("Figure 16: hinges in the top two floors by one mode", 0, high, 0)
    third = main.targets.query("pattern == 3").ductility.max()
    sheet.near("Ductility of mode 3 at 1.5 × El Centro", 1, third, 0, note="It stays elastic.")


def _intensity(sheet: Paper, sweep: Study) -> None:
    """Figures 12 and 17."""
    ratios = sweep.ratios.assign(error=100 * (sweep.ratios.ratio - 1).abs())
    cause = "The top two floors' beams have yielded at 0.75 here. Up to 0.5 the error is under 3%."
    for method, number in (("umrha", 12), ("mpa", 17)):
        lines = Lines("Scale", "Absolute error (%)")
        for quantity, (name, _, _) in PROFILES.items():
            errors = only(ratios, method=method, quantity=quantity)
            errors = errors.pivot(index="scale", columns="location", values="error")
            for floor in errors:
                lines.add(f"Floor {floor}", errors.index, errors[floor], name)
            lines.add("Envelope", errors.index, errors.max(axis=1), name)
            if method == "umrha":
                item = f"UMRHA's error in {name.lower()} up to 0.75 × El Centro, %"
                sheet.within(item, Printed.small_error, errors.loc[: Printed.elastic_to].max().max(), cause=cause)
        caption = f"The errors of {method.upper()} against intensity, at each floor or storey."
        for ax in sheet.lines(number, caption, lines, size=(5, 3.8)):
            ax.lines[-1].set(color="black", linestyle="--", marker="")
            if ax.get_legend():
                ax.legend(frameon=False, fontsize="x-small", ncols=2)
    yielded = _rotations(sweep, "tha").query("value > @YIELDED").scale.min()
    cause = "The top two floors' beams yield from 0.65, also with 2% damping in every mode. Why the paper's do not is unknown."
    sheet.within("The lowest scale at which THA yields", Printed.elastic_to, yielded, above=True, cause=cause)


def _pushovers(sheet: Paper, sweep: Study) -> None:
    """Figure 13."""
    targets = sweep.targets.query("method == 'mpa'")
    weight = _mass(sweep) * G
    first = targets.query("pattern == 1").set_index("scale")
    for scale, printed in Printed.ductility.items():
        item = f"Ductility of mode 1 at {scale} × El Centro"
        sheet.near(
            item, printed, first.ductility[scale], 0.1 * printed, calibrated=True, note=STRENGTH, cause=ANCHOR
        )
    shear = 100 * first.yield_acceleration[1.5] * sweep.modes.mass_ratio[0] / G
    printed = Printed.yield_shear
    note = "It chose expected over nominal strength."
    sheet.near("Yield base shear, % of the weight", printed, shear, 0.05 * printed, calibrated=True, note=note)

    lines = Lines("Roof displacement (cm)", "Base shear / weight")
    for n in MODES:
        marks = targets.query("pattern == @n and scale != 0.85")
        end = marks.iloc[-1]
        curve = sweep.capacity.query("pattern == @n and displacement < 1.3 * @end.displacement")
        corner = end.yield_displacement / end.displacement, end.yield_acceleration / end.acceleration
        shares = pd.DataFrame([(0, 0), corner, (1, 1)], columns=["control_displacement", "base_shear"]).dropna()
        fit = shares * end[shares.columns].astype(float)
        for name, rows in (("Pushover", curve), ("Bilinear, at 3.0", fit), ("Targets, 0.25 to 3.0", marks)):
            lines.add(name, 100 * rows.control_displacement.abs(), rows.base_shear / weight, f"Mode {n}")
    for ax in sheet.lines(13, "Modal pushover curves, with the targets at each scale.", lines):
        ax.lines[0].set_marker("")
        ax.lines[1].set(linestyle="--", marker="")
        ax.lines[2].set(linestyle="", markersize=5)
        if ax.get_legend():
            ax.legend(frameon=False, fontsize="small")


def _mass(study: Study) -> float:
    """The frame's mass, which is half the building's, in kg."""
    return study.modes.participation[0] ** 2 / study.modes.mass_ratio[0]


def _trace(study: Study, method: str, scale: float, quantity: str) -> pd.Series:
    """A history at the roof, in cm or per cent, by time."""
    rows = only(study.histories, method=method, scale=scale, quantity=quantity, location=ROOF)
    return 100 * rows.set_index("time").value


def _profile(study: Study, method: str, quantity: str) -> pd.Series:
    """Peaks in cm or per cent, by floor or storey."""
    return 100 * only(study.peaks, method=method, quantity=quantity).set_index("location").value


def _floor_shapes(study: Study) -> dict[int, pd.DataFrame]:
    rows = study.mode_shapes.query("dof == 'x' and inertia != 0")
    return {n: rows[rows["mode"] == n] for n in MODES}


def _rotations(study: Study, method: str) -> pd.DataFrame:
    return study.peaks.query("method == @method and quantity == 'plastic_rotation'")


def _located(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """The `rows` with each hinge's floor `level`, and whether it is in a `beam`. Node tags count levels by hundreds, the basement too."""
    hinges = study.hinges
    return hinges.assign(level=hinges.node // 100 - 1, beam=hinges.node // 100 == hinges.towards // 100).merge(
        rows
    )


def _beam_rotations(study: Study, method: str) -> pd.Series:
    return _located(study, _rotations(study, method)).query("beam and level > 0").groupby("level").value.max()
