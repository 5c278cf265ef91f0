"""Chopra and Goel 2002: the 9-storey SAC frame under El Centro."""

from itertools import product
from typing import Any

import pandas as pd

from ground_motions import G, el_centro
from models import sac9

from ..analyses import compare, estimate, history
from ..plots.style import only
from ..study import Study
from .published import ChopraGoel as Printed
from .sheet import Paper, line

TITLE = "Chopra and Goel 2002: A modal pushover analysis procedure for estimating seismic demands for buildings"
MODES, ROOF, YIELDED = [1, 2, 3], 9, 1e-6
SETTINGS: dict[str, Any] = {"combination": "srss", "time_step": 0.01}
PROFILES = {
    "floor_displacement": ("Floor displacement", "cm", "Floor"),
    "storey_drift_ratio": ("Storey drift ratio", "%", "Storey"),
}
FEW = 5  # "a few per cent" is read as under this
ANCHOR = "The paper does not say where its bilinear fits end; here each ends at its target."


def regenerate(sheet: Paper) -> None:
    frame, record, both = sac9(), el_centro(), ["umrha", "mpa"]
    sheet.notes += [
        ANCHOR,
        "Steel has its expected strength, and damping is the benchmark's: the paper states neither.",
    ]
    sweep = sheet.run(compare, frame, record, scales=Printed.scales, methods=both, modes=MODES, **SETTINGS)
    main = sheet.run(compare, frame, record, scales=1.5, methods=both, modes=MODES, histories=True, **SETTINGS)
    fewer = [
        sheet.run(estimate, frame, record, scales=1.5, methods=both, modes=MODES[:n], **SETTINGS) for n in (1, 2)
    ]
    shared, alone = {}, {}
    for n in MODES:  # the response to each mode's share of the earthquake: exact (Eq. 26), and by UMRHA
        shared[n] = sheet.run(
            history, frame, record, scales=[1.5, 3.0], share=n, modes=MODES, histories=True, **SETTINGS
        )
        alone[n] = sheet.run(
            estimate, frame, record, scales=[1.5, 3.0], methods="umrha", modes=[n], histories=True, **SETTINGS
        )
    _frame(sheet, main)
    _coupling(sheet, shared)
    _histories(sheet, main, shared, alone)
    _profiles(sheet, main, [*fewer, main])
    _hinges(sheet, main, [*fewer, main])
    _intensity(sheet, sweep)


def _frame(sheet: Paper, study: Study) -> None:
    shapes = _floor_shapes(study)
    for n, printed in zip(MODES, Printed.periods, strict=True):
        sheet.near(f"Period of mode {n}, s", printed, study.modes.period[n - 1], 0.015 * printed)
    first = study.modes.iloc[0]
    given = "An input, checked as it stands in OpenSees."
    sheet.near(
        "Mass of the building, t",
        Printed.mass / 1e3,
        2 * first.participation**2 / first.mass_ratio / 1e3,
        10,
        calibrated=True,
        note=given,
    )
    sheet.near("Height, m", Printed.height, study.nodes.y.max(), 0.02, calibrated=True, note=given)
    rows = [
        line(
            "",
            f"Mode {n}, T = {study.modes.period[n - 1]:.2f} s",
            [0, *shapes[n]["shape"] / shapes[n]["shape"].iloc[-1]],
            range(10),
            "Mode shape φ",
            "Floor",
        )
        for n in MODES
    ]
    sheet.lines(7, "The first three modes and periods.", pd.concat(rows))
    rows = [
        line(
            f"Mode {n}",
            "",
            shapes[n].inertia / shapes[n]["shape"].iloc[-1] / 1e3,
            range(1, 10),
            "s* = mφ (t)",
            "Floor",
        )
        for n in MODES
    ]
    for ax, row in zip(
        sheet.lines(8, "The force distributions, with φ = 1 at the roof.", pd.concat(rows)), rows, strict=True
    ):
        ax.hlines(row.y, 0, row.x, color="0.6")


def _coupling(sheet: Paper, shared: dict[int, Study]) -> None:
    rows = []
    for loaded, printed in Printed.shares.items():
        study = shared[loaded]
        shapes = _floor_shapes(study)
        coordinates = study.modal_coordinates.query("scale == 1.5")
        peaks = {}
        for n, gamma in zip(MODES, study.modes.participation, strict=True):
            d = coordinates[coordinates["mode"] == n]
            roof = 100 * gamma * shapes[n]["shape"].iloc[-1] * d.displacement
            peaks[n] = roof.abs().max()
            rows.append(
                line(
                    f"Mode {n} under p_eff,{loaded}: peak {peaks[n]:.3g} cm",
                    "THA",
                    d.time,
                    roof,
                    "Time (s)",
                    "Roof (cm)",
                ).assign(order=n)
            )
        for n, share in printed.items():
            sheet.near(
                f"Figure 2: mode {n}'s share under p_eff,{loaded}, %", share, 100 * peaks[n] / peaks[loaded], 2
            )
        yielding = study.histories.query(
            "scale == 1.5 and quantity == 'plastic_rotation' and abs(value) > @YIELDED"
        )
        sheet.near(
            f"Figure 2: first yield under p_eff,{loaded}, s", Printed.first_yield[loaded], yielding.time.min(), 0.3
        )
        if loaded == 1:
            count = _located(study, yielding).query("beam and level > 0").level.nunique()
            sheet.near(
                "Figure 2: floors whose beams yield under p_eff,1", Printed.floors_with_yielded_beams, count, 1
            )
    data = pd.concat(rows).sort_values("order", kind="stable").drop(columns="order")
    panels = sheet.lines(
        2,
        "The roof displacement, split into modes, under one mode's share of 1.5 × El Centro.",
        data,
        2,
        (4.6, 2.2),
    )
    for k, ax in enumerate(panels):
        ax.set_ylim(-(top := (55, 15)[k % 2]), top)


def _histories(sheet: Paper, main: Study, shared: dict[int, Study], alone: dict[int, Study]) -> None:
    def trace(study: Study, method: str, scale: float, quantity: str, panel: str) -> pd.DataFrame:
        rows = study.histories.query(
            "method == @method and scale == @scale and quantity == @quantity and location == @ROOF"
        )
        label = "Roof (cm)" if quantity == "floor_displacement" else "Top drift (%)"
        return line(panel, method.upper(), rows.time, 100 * rows.value, "Time (s)", label)

    for number, quantity, name in (
        (4, "floor_displacement", "roof displacement"),
        (5, "storey_drift_ratio", "top-storey drift"),
    ):
        rows = []
        for n in MODES:
            exact = trace(shared[n], "tha", 3.0, quantity, f"Mode {n}")
            approximate = trace(alone[n], "umrha", 3.0, quantity, f"Mode {n}")
            error = 100 * abs(approximate.y.abs().max() / exact.y.abs().max() - 1)
            cause = "UMRHA keeps the elastic mode shape, which yielding changes. How the paper's frame differs is unknown."
            sheet.within(
                f"Figure {number}: UMRHA's error in peak {name} under p_eff,{n}, %",
                FEW,
                error,
                note='"A few per cent".',
                cause=cause,
            )
            rows += [exact, approximate]
        sheet.lines(
            number,
            f"UMRHA against THA under each mode's share of 3.0 × El Centro: {name}.",
            pd.concat(rows),
            1,
            (8, 2.2),
        )

    rows = [
        trace(alone[n], "umrha", 1.5, q, f"Mode {n}: {PROFILES[q][0].lower()}")
        for n, q in product(MODES, PROFILES)
    ]
    rows += [
        trace(main, m, 1.5, q, f"{name}: {PROFILES[q][0].lower()}")
        for (m, name), q in product({"umrha": "Three modes", "tha": "THA"}.items(), PROFILES)
    ]
    rows = [row.assign(panel=row.panel + f", peak {row.y.abs().max():.3g}") for row in rows]
    sheet.lines(
        9, "Modal and combined histories by UMRHA, and THA, under 1.5 × El Centro.", pd.concat(rows), 2, (4.8, 1.9)
    )
    for target, printed in zip(
        main.targets.query("method == 'mpa'").itertuples(), Printed.roof_peaks, strict=True
    ):
        sheet.near(
            f"Peak roof displacement of mode {target.pattern}, cm",
            printed,
            100 * abs(target.control_displacement),
            0.06 * printed,
            cause=ANCHOR,
        )


def _profiles(sheet: Paper, main: Study, by_count: list[Study]) -> None:
    tha = main.peaks.query("method == 'tha'")
    for method, values, errors in (("umrha", 10, 11), ("mpa", 14, 15)):
        value_rows, error_rows = [], []
        for quantity, (name, unit, level) in PROFILES.items():
            exact = tha.query("quantity == @quantity")
            value_rows.append(line(name, "THA", 100 * exact.value, exact.location, f"{name} ({unit})", level))
            for count, study in enumerate(by_count, 1):
                ours = study.peaks.query("method == @method and quantity == @quantity").value.to_numpy()
                error = 100 * (ours / exact.value.to_numpy() - 1)
                label = f"{count} mode{'s' * (count > 1)}"
                value_rows.append(line(name, label, 100 * ours, exact.location, f"{name} ({unit})", level))
                error_rows.append(line(name, label, error, exact.location, "Error (%)", level))
            if method == "mpa":
                for word, printed, computed in zip(
                    ("Least", "Greatest"), Printed.mpa_errors[quantity], (error.min(), error.max()), strict=True
                ):
                    sheet.near(f"{word} MPA error in {name.lower()}, %", printed, computed, 3)
        if method == "mpa":
            sheet.within("MPA's error in the top storey's drift, %", FEW, abs(error[-1]), note='"A few per cent".')
            exact = _beam_rotations(main, "tha")
            for count, study in enumerate(by_count, 1):
                error = (100 * (_beam_rotations(study, "mpa") / exact[exact > YIELDED] - 1)).dropna()
                error_rows.append(
                    line(
                        "Largest beam plastic rotation",
                        f"{count} mode{'s' * (count > 1)}",
                        error,
                        error.index,
                        "Error (%)",
                        "Floor",
                    )
                )
        sheet.lines(
            values,
            f"{method.upper()} with one, two and three modes against THA, under 1.5 × El Centro.",
            pd.concat(value_rows),
        )
        for ax in sheet.lines(
            errors, f"The errors of {method.upper()} under 1.5 × El Centro.", pd.concat(error_rows)
        ):
            ax.axvline(0, color="black", linewidth=0.8)


def _hinges(sheet: Paper, main: Study, by_count: list[Study]) -> None:
    cases = [
        (f"MPA, {count} mode{'s' * (count > 1)}", study, "mpa") for count, study in enumerate(by_count, 1)
    ] + [("THA", main, "tha")]
    found = {
        name: _located(study, _rotations(study, method).query("value > @YIELDED")) for name, study, method in cases
    }
    data = pd.concat(
        rows.assign(analysis=name)[["analysis", "location", "node", "level", "beam", "value"]]
        for name, rows in found.items()
    )
    for ax, (name, study, method) in zip(
        sheet.panels(16, "Plastic hinges under 1.5 × El Centro.", data, 2, 2, (4.2, 3.8)), cases, strict=True
    ):
        study.plot("hinges", ax=ax, method=method).set_title(name)
    bases = {name: len(rows.query("not beam and level == 0")) for name, rows in found.items()}
    sheet.within("Figure 16: hinges at column bases by THA", 0, bases["THA"], above=True)
    sheet.near("Figure 16: hinges at column bases by MPA", 0, bases["MPA, 3 modes"], 0)
    sheet.near(
        "Figure 16: hinges in the top two floors by one mode", 0, len(found["MPA, 1 mode"].query("level >= 8")), 0
    )
    sheet.near(
        "Ductility of mode 3 at 1.5 × El Centro",
        1,
        main.targets.query("pattern == 3").ductility.max(),
        0,
        note="It stays elastic.",
    )


def _intensity(sheet: Paper, sweep: Study) -> None:
    ratios = sweep.ratios.assign(error=100 * (sweep.ratios.ratio - 1))
    for method, number in (("umrha", 12), ("mpa", 17)):
        rows = []
        for quantity, (name, _, level) in PROFILES.items():
            errors = (
                only(ratios, method=method, quantity=quantity)
                .pivot(index="scale", columns="location", values="error")
                .abs()
            )
            rows += [
                line(
                    name,
                    f"{level} {k}".replace("Storey", "Floor"),
                    errors.index,
                    errors[k],
                    "Scale",
                    "Absolute error (%)",
                )
                for k in errors
            ]
            rows.append(line(name, "Envelope", errors.index, errors.max(axis=1), "Scale", "Absolute error (%)"))
            if method == "umrha":
                worst = errors.loc[: Printed.elastic_to].max().max()
                cause = "The frame is nearly elastic there; modes 4 to 9 are left out, and a few hinges just yield at 0.75."
                sheet.within(
                    f"UMRHA's error in {name.lower()} up to 0.75 × El Centro, %",
                    Printed.small_error,
                    worst,
                    cause=cause,
                )
        for ax in sheet.lines(
            number,
            f"The errors of {method.upper()} against intensity, at each floor or storey.",
            pd.concat(rows),
            size=(5, 3.8),
        ):
            ax.lines[-1].set(color="black", linestyle="--", marker="")
            if ax.get_legend():
                ax.legend(frameon=False, fontsize="x-small", ncols=2)
    yielded = _rotations(sweep, "tha").query("value > @YIELDED").scale.min()
    sheet.within(
        "The lowest scale at which THA yields",
        Printed.elastic_to,
        yielded,
        above=True,
        cause="A few hinges just yield at 0.75 here; why the paper's do not is unknown.",
    )

    targets, first = sweep.targets.query("method == 'mpa'"), sweep.modes.iloc[0]
    weight, rows = first.participation**2 / first.mass_ratio * G, []
    for scale, printed in Printed.ductility.items():
        ductility = targets.query("pattern == 1 and scale == @scale").ductility.iloc[0]
        sheet.near(f"Ductility of mode 1 at {scale} × El Centro", printed, ductility, 0.1 * printed, cause=ANCHOR)
    shear = 100 * targets.query("pattern == 1 and scale == 1.5").yield_acceleration.iloc[0] * first.mass_ratio / G
    sheet.near(
        "Yield base shear, % of the weight",
        Printed.yield_shear,
        shear,
        0.05 * Printed.yield_shear,
        calibrated=True,
        note="It chose expected over nominal strength.",
    )
    for n in MODES:
        marks = targets.query("pattern == @n and scale != 0.85")
        axes = ("Roof displacement (cm)", "Base shear / weight")
        end = marks.iloc[-1]
        curve = sweep.capacity.query("pattern == @n and displacement < 1.3 * @end.displacement")
        corner = (
            abs(end.control_displacement) * end.yield_displacement / end.displacement,
            end.base_shear * end.yield_acceleration / end.acceleration,
        )
        fit = pd.DataFrame([(0, 0), corner, (abs(end.control_displacement), end.base_shear)]).dropna()
        rows.append(
            line(f"Mode {n}", "Pushover", 100 * curve.control_displacement.abs(), curve.base_shear / weight, *axes)
        )
        rows.append(line(f"Mode {n}", "Bilinear, at 3.0", 100 * fit[0], fit[1] / weight, *axes))
        rows.append(
            line(
                f"Mode {n}",
                "Targets, 0.25 to 3.0",
                100 * marks.control_displacement.abs(),
                marks.base_shear / weight,
                *axes,
            )
        )
    for ax in sheet.lines(13, "Modal pushover curves, with the targets at each scale.", pd.concat(rows)):
        ax.lines[0].set_marker("")
        ax.lines[1].set(linestyle="--", marker="")
        ax.lines[2].set(linestyle="", markersize=5)
        if ax.get_legend():
            ax.legend(frameon=False, fontsize="small")


def _floor_shapes(study: Study) -> dict[int, pd.DataFrame]:
    rows = study.mode_shapes.query("dof == 'x' and inertia != 0")
    return {n: rows[rows["mode"] == n] for n in MODES}


def _rotations(study: Study, method: str) -> pd.DataFrame:
    return study.peaks.query("method == @method and quantity == 'plastic_rotation'")


def _located(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """With each hinge's floor `level`, and whether it is in a `beam`. Node tags count levels by hundreds, the basement too."""
    hinges = study.hinges
    return hinges.assign(level=hinges.node // 100 - 1, beam=hinges.node // 100 == hinges.towards // 100).merge(
        rows
    )


def _beam_rotations(study: Study, method: str) -> pd.Series:
    return _located(study, _rotations(study, method)).query("beam and level > 0").groupby("level").value.max()
