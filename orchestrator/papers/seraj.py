"""Seraj, Noor and Ansary: response spectrum analysis of concrete frames, with proposed spectra."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ground_motions import G, design_spectrum, fit_tail
from models import rc_frame

from ..methods.ubc94 import PERIOD_FACTORS, code_period
from ..post.combination import correlation
from ..study.analyses import estimate, modes
from ..study.study import Study
from .published import Seraj as Printed
from .sheet import Lines, Paper, beside

TITLE = "Seraj, Noor and Ansary: Application and assessment of a proposed response spectra"
STOREYS = range(1, 17)
TALL = 10, 16  # the storeys of the two buildings in the paper's tables
SPECTRA = {"UBC 1994": "ubc94-coefficient", "Proposed": "seraj"}
SITE = {"soil": 2, "z": 0.4, "i": 1.0, "rw": 12}
ROUNDED = "It is one unit out in the last printed figure."
LOCKS = {"short": "Short direction", "long": "Long direction", "none": "Whole building"}


def regenerate(sheet: Paper) -> None:
    """Add the paper's tables, figures and checks to the `sheet`."""
    sheet.notes += [
        "The building is a linear elastic reconstruction, calibrated to Tables 1 and 2.",
        'The printed "Z = 4.0" is read as zone 4, Z = 0.4.',
        "The proposed spectra's rising branch is only in a figure, so their plateau runs to T = 0.",
    ]
    cases = list(product(STOREYS, ["long", "none", *SPECTRA]))
    studies = dict(zip(cases, sheet.run_each(_analysis(*case) for case in cases), strict=True))
    studies |= {(storeys, "short"): studies[storeys, "UBC 1994"] for storeys in STOREYS}
    _frequencies(sheet, studies)
    _masses(sheet, studies)
    _building(sheet, studies[10, "none"])
    _correlation(sheet)
    _periods(sheet, studies)
    _shears(sheet, studies)
    _spectra(sheet)


def _analysis(storeys: int, what: str) -> Callable[..., Study]:
    """The call that gives one study. `what` is a lock, for its modes; or a spectrum, for the short direction's response to it."""
    if what in LOCKS:
        frame = rc_frame(storeys, lock=what)
        return partial(modes, frame, modes=range(1, 10), direction="y" if what == "long" else "x")
    frame = rc_frame(storeys, lock="short")
    spectrum = design_spectrum(SPECTRA[what], **SITE)
    return partial(estimate, frame, spectrum, methods=["rsa", "ubc94"], modes=range(1, 7))


def _frequencies(sheet: Paper, studies: dict[tuple[int, str], Study]) -> None:
    ubc = design_spectrum("ubc94-coefficient", soil=2, z=1.0)
    ours: dict[str, Any] = {}
    printed: dict[str, Any] = {}
    for storeys in TALL:
        found = studies[storeys, "short"].modes.set_index("mode")
        name = f"{storeys} storeys"
        ours |= {
            f"{name}: Hz": found.frequency,
            f"{name}: ordinate": pd.Series(ubc.psa(found.period) / G, found.index),
        }
        printed |= {f"{name}: Hz": Printed.frequencies[storeys], f"{name}: ordinate": Printed.ordinates[storeys]}
        for mode, (hertz, ordinate) in enumerate(
            zip(Printed.frequencies[storeys], Printed.ordinates[storeys], strict=True), 1
        ):
            sheet.near(
                f"Table 1: {name}, mode {mode}, Hz", hertz, found.frequency[mode], 0.03 * hertz, calibrated=True
            )
            item = f"Table 1: {name}, mode {mode}, ordinate at the printed frequency"
            note = "The form of the spectrum was chosen to fit these ordinates."
            sheet.near(
                item, ordinate, float(ubc.psa(1 / hertz)) / G, 0.005, calibrated=True, note=note, cause=ROUNDED
            )
    for mode, damping in studies[10, "short"].modes.set_index("mode").damping.items():
        sheet.near(
            f"Table 1: mode {mode}, damping", Printed.damping, damping, 0.005, calibrated=True, note="An input."
        )
    sheet.table(
        1,
        "Frequencies and spectral ordinates, short direction.",
        beside(pd.DataFrame(ours), pd.DataFrame(printed, range(1, 7))),
    )


def _masses(sheet: Paper, studies: dict[tuple[int, str], Study]) -> None:
    cause = "Modes 5 and 6 lie among vertical ones, whose order depends on how vertical mass is shared out."
    ours = {}
    printed = {}
    for (storeys, lock), shares in Printed.mass.items():
        name = f"{storeys} storeys: {LOCKS[lock].lower()}"
        found = 100 * studies[storeys, lock].modes.mass_ratio.round(9)
        rows = [*map(str, range(1, len(shares) + 1)), "Total"]
        ours[name] = pd.Series([*found, found.sum()], rows)
        printed[name] = pd.Series([*shares, Printed.totals[storeys, lock]], rows)
        for row in rows:
            item = f"Table 2: {name}, {f'mode {row}' if row.isdigit() else 'total'}, %"
            sheet.near(
                item,
                printed[name][row],
                ours[name][row],
                min(0.5, 0.005 + 0.05 * printed[name][row]),
                calibrated=True,
                cause=cause,
            )
    sheet.table(
        2,
        "Mass participation along the short direction, %.",
        beside(pd.DataFrame(ours).rename_axis("Mode"), pd.DataFrame(printed)),
    )


def _building(sheet: Paper, study: Study) -> None:
    plan, elevation = sheet.panels(1, "The 10-storey building, as reconstructed.", study.nodes, 1, 2, (4, 4.4))
    xs, ys, zs = (study.nodes[study.nodes.node % 1000 > 0][axis].unique() for axis in "xyz")
    for ax, lines, levels, name in ((plan, ys, ys, "y"), (elevation, zs[1:], zs, "z")):
        ax.vlines(xs, 0, levels.max(), color="0.25")
        ax.hlines(lines, 0, xs.max(), color="0.25")
        ax.set(aspect="equal", xlabel="x (m)", ylabel=f"{name} (m)", title="Plan" if name == "y" else "Elevation")
        ax.grid(False)
    plan.plot(*np.array(list(product(xs, ys))).T, "s", color="0.25")


def _correlation(sheet: Paper) -> None:
    ratios = np.linspace(0.3, 1, 141)
    lines = Lines("Period ratio r", "Cross-modal coefficient ρ")
    for zeta in (0.02, 0.05, 0.1, 0.2):
        lines.add(f"ξ = {zeta:g}", ratios, correlation(ratios, zeta)[-1])
    sheet.lines(2, "CQC's cross-modal coefficient (Eq. 9).", lines)
    rho = correlation([1, Printed.negligible_ratio], 0.05)[0, 1]
    sheet.within("ρ at r = 0.67 and 5% damping", 0.1, rho, note='"Negligible" is read as under 0.1.')


def _periods(sheet: Paper, studies: dict[tuple[int, str], Study]) -> None:
    period = pd.DataFrame(
        {name: [studies[n, lock].modes.period[0] for n in STOREYS] for lock, name in LOCKS.items()}, STOREYS
    )
    code = [code_period(studies[n, "short"].nodes.z.max(), PERIOD_FACTORS["concrete-frame"]) for n in STOREYS]
    lines = Lines("Storeys", "Fundamental period (s)")
    for name in period:
        lines.add(name, STOREYS, period[name])
    sheet.lines(4, "The fundamental period. The whole building's is the long direction's.", lines)
    lines.pop()  # the whole building's
    lines.add("UBC 1994, 0.030 h^¾", STOREYS, code)
    sheet.lines(5, "Computed periods against the code's formula. The paper does not name its other codes.", lines)
    cause = "It does not hold: the long direction's beams are shallower. The paper's own Table 2 puts a mode across the shaking first."
    item = "Conclusion: the period does not depend on the direction (long over short, 10 storeys)"
    sheet.near(item, 1, period.loc[10].iloc[1] / period.loc[10].iloc[0], 0.05, cause=cause)
    item = "Conclusion: computed periods exceed the code's (least ratio, 1 to 16 storeys)"
    cause = "It holds from two storeys up, but not for one storey in the short direction."
    sheet.within(item, 1, (period.min(axis=1) / code).min(), above=True, cause=cause)


def _shears(sheet: Paper, studies: dict[tuple[int, str], Study]) -> None:
    def shears(storeys: int, spectrum: str, method: str = "rsa") -> pd.Series:
        return (
            studies[storeys, spectrum]
            .peaks.query("method == @method and quantity == 'storey_shear'")
            .value.reset_index(drop=True)
        )

    first = pd.DataFrame([studies[n, "short"].modes.iloc[0] for n in STOREYS], STOREYS)
    weight = first.participation**2 / first.mass_ratio * G
    ratio = pd.DataFrame({name: [shears(n, name)[0] / weight[n] for n in STOREYS] for name in SPECTRA}, STOREYS)
    lines = Lines("Fundamental period (s)", "Base shear / weight")
    for name in SPECTRA:
        lines.add(name, first.period, ratio[name])
    sheet.lines(6, "The base shear coefficient for 1 to 16 storeys: soil type II, Z = 0.4, Rw = 12.", lines)
    over = ratio["Proposed"] / ratio["UBC 1994"]
    item = "Conclusion: the proposed base shear is higher at short periods (over UBC's, 1 storey)"
    sheet.within(item, 1, over[1], above=True)
    sheet.within(
        "Conclusion: it falls faster (that ratio at 16 storeys, over its value at 4)", 1, over[16] / over[4]
    )

    lines = Lines("Storey shear / base shear", "Height (%)")
    for storeys in TALL:
        table = pd.DataFrame({name: shears(storeys, name) for name in SPECTRA})
        table["UBC 1994, static"] = shears(storeys, "UBC 1994", "ubc94")
        shares = table / table.iloc[0]
        heights = np.unique(studies[storeys, "short"].nodes.z)[1:]
        for name in shares:
            lines.add(name, shares[name], 100 * heights / heights[-1], f"{storeys} storeys")
        apart = (shares["Proposed"] - shares["UBC 1994"]).abs().max()
        item = f"Conclusion: the spectra distribute shear alike (largest difference, {storeys} storeys)"
        sheet.within(item, 0.1, apart, note='"Very little" is read as under 0.1.')
    sheet.lines(7, "The distribution of storey shear, soil type II.", lines)


def _spectra(sheet: Paper) -> None:
    sites = Printed.sites
    periods = np.linspace(0, 4, 401)
    lines = Lines("Period (s)", "Sa / (Z g)")
    sheet.table(
        3,
        "The simulated spectra's peaks and tails, S = aTᵇ. They come from a companion paper, and are inputs.",
        sites.iloc[:, :4].reset_index(),
    )
    constants = sites["Period (s)"] * sites["Peak ordinate"]
    sheet.table(
        4,
        "The constant of S = constant/T: Table 3's peak times its period.",
        beside(constants.to_frame("Constant"), sites),
    )
    for site, printed in sites.Constant.items():
        note = "The rule was chosen because it gives these constants."
        sheet.near(f"Table 4: site {site}, constant", printed, constants[site], 0.005, calibrated=True, note=note)
        spectrum = design_spectrum("seraj", soil=site, z=1.0)
        ordinates = spectrum.psa(periods) / G
        for name, ours in (("Period (s)", spectrum.corner), ("Peak ordinate", ordinates.max())):
            sheet.near(
                f"Table 3: site {site}, {name}", sites[name][site], ours, 0.005, calibrated=True, note="An input."
            )
        for name in "ab":
            cause = "It is fitted to a companion paper's simulated motions, which are not available."
            sheet.near(f"Table 3: site {site}, {name}", sites[name][site], np.nan, 0.005, cause=cause)
        lines.add(f"Site {site}", periods, ordinates)
    sheet.lines(8, "The proposed design spectra.", lines)
    ubc, proposed = (design_spectrum(name, soil=2).psa(periods) for name in SPECTRA.values())
    item = "Conclusion: the proposed spectrum is higher at short periods (peak over UBC's)"
    sheet.within(item, 1, proposed.max() / ubc.max(), above=True, calibrated=True, note="Both spectra are inputs.")
    item = "Conclusion: the proposed spectrum falls faster (its fitted b, against UBC's −⅔)"
    sheet.within(item, -2 / 3, fit_tail(periods, proposed)[1], calibrated=True, note="Both spectra are inputs.")
