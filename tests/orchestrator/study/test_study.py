"""Saving, plots, LaTeX and the report."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from pytest import approx
from toys import SHORT, exact_sd, oscillator, peaks, shear_building

from ground_motions import G, InputError, design_spectrum
from models import displacement, sac3
from orchestrator import Estimate, Study
from orchestrator.plots import PLOTS
from orchestrator.post import estimation_ratios
from orchestrator.post.wording import familiar_unit
from orchestrator.report.verdict import verdict

NASTY = "=1+1 <img src=x onerror=document.write('pwn'+'ed')> $\\oops$ 100%"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def study(run):
    model = replace(sac3(), name=NASTY, responses=(*sac3().responses, displacement(101, "x", "@sum $\\x$")))
    cut = replace(SHORT, acceleration=SHORT.acceleration[:150])
    records = [replace(cut.scaled(factor), name=name) for factor, name in ((1, NASTY), (0.9, "007"), (0.8, "'NA"))]
    return run.compare(
        model, records, scales=[1, 2], methods=["mpa", "csm:pattern=uniform"], histories=True, time_step=0.02
    )


@pytest.fixture(scope="module")
def saved(study, tmp_path_factory):
    study.save(folder := tmp_path_factory.mktemp("study"))
    return folder


@pytest.mark.slow
def test_a_saved_study_opens_whole(study, saved):
    opened = Study.open(saved)
    assert (opened.notes, opened.settings, opened.versions) == (study.notes, study.settings, study.versions)
    assert list(map(type, opened.notes)) == list(map(type, study.notes))
    assert list(opened.tables) == list(study.tables)
    for name, table in study.tables.items():
        pd.testing.assert_frame_equal(
            opened.tables[name], table.reset_index(drop=True), check_dtype=False, check_exact=True
        )
    assert (
        f"\nmpa,'{NASTY}," in (saved / "peaks.csv").read_text()
        and ",@sum" not in (saved / "peaks.csv").read_text()
    )


@pytest.mark.slow
def test_a_damaged_or_later_study_is_refused(saved, tmp_path):
    shutil.copytree(saved, tmp_path, dirs_exist_ok=True)
    (tmp_path / "peaks.csv").write_text("".join((saved / "peaks.csv").read_text().splitlines(True)[:-1]))
    with pytest.raises(InputError, match="peaks.csv"):
        Study.open(tmp_path)
    (tmp_path / "study.json").write_text(
        json.dumps(json.loads((saved / "study.json").read_text()) | {"format": 99})
    )
    with pytest.raises(InputError, match="Upgrade"):
        Study.open(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "what",
    [
        *sorted({*PLOTS} - {"loops", "fragility"}),
        "storey_drift_ratio",
        "plastic_rotation",
        "base_shear",
        "@sum $\\x$",
    ],
)
def test_every_plot_draws_on_the_given_axes_and_saves_as_vectors(study, what, tmp_path):
    figure, ax = pyplot.subplots()
    assert study.plot(what, ax=ax) is ax and ax.get_xlabel() and (ax.lines or ax.collections or ax.patches)
    figure.savefig(tmp_path / ("plot.pdf" if what in PLOTS else "plot.svg"))
    pyplot.close(figure)


@pytest.mark.slow
def test_a_profile_shows_the_tables_numbers_in_its_methods_colour(study):
    lines = {line.get_label(): line for line in study.plot("storey_drift_ratio", scale=1).lines}
    assert list(lines["THA"].get_xdata()) == approx(
        100 * peaks(study, "tha", "storey_drift_ratio", scale=1).reshape(3, 3).mean(0)
    )
    assert lines["MPA"].get_color() == study.plot("ida", method="mpa").lines[-1].get_color()
    with pytest.raises(InputError, match="Did you mean capacity"):
        study.plot("capasity")


@pytest.mark.slow
def test_the_pushover_plot_has_its_targets_in_familiar_units(study):
    ax, target = (
        study.plot("pushover", pattern=1, scale=2),
        study.targets.query("method == 'mpa' and scale == 2").iloc[0],
    )
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Roof displacement (mm)", "Base shear (kN)")
    assert list(ax.lines[1].get_xydata()[0]) == approx(
        [1e3 * target.control_displacement, target.base_shear / 1e3]
    )
    titles = [
        study.plot(what, method="csm:pattern=uniform").get_title() for what in ("capacity", "demand", "deformed")
    ]
    assert all(title.startswith("CSM (pattern uniform):") for title in titles)


@pytest.mark.slow
def test_a_stiff_mode_does_not_flatten_the_capacity_plot(run):
    study = run.pushover(shear_building([1.0] * 3, [("Steel01", 3.0, 300.0, 0.02)] * 3), patterns=[1, 3], to=0.05)
    strengths = study.capacity.groupby("pattern").acceleration.max() / G
    assert strengths[3] > 5 * strengths[1] > 2 * study.plot("capacity").get_ylim()[1]


@pytest.mark.parametrize(
    ("unit", "length", "force", "expected"),
    [
        ("in/in", "in", "kip", (100, "%")),
        ("ft", "ft", "lb", (12, "in")),
        ("lb ft", "ft", "lb", (0.012, "kip·in")),
        ("N mm", "mm", "N", (1e-6, "kN·m")),
        ("N/mm2", "mm", "N", (1, "MPa")),
        ("in/s2", "in", "kip", (1 / 386.0886, "g")),
        ("tonf", "m", "tonf", (1, "tonf")),
    ],
)
def test_familiar_units(unit, length, force, expected):
    assert familiar_unit(unit, dict(length_unit=length, force_unit=force)) == (approx(expected[0]), expected[1])


@pytest.mark.slow
def test_plots_fit_a_column_embed_no_type_3_fonts_and_take_the_users_style(study, tmp_path):
    before, ax = dict(pyplot.rcParams), study.plot("storey_drift_ratio", linewidth=3, title="Mine")
    assert (
        ax.figure.get_figwidth() == 3.5 and ax.get_title() == "Mine" and {one.get_lw() for one in ax.lines} == {3}
    )
    ax.figure.savefig(tmp_path / "plot.pdf")
    assert b"TrueType" in (pdf := (tmp_path / "plot.pdf").read_bytes()).replace(b"CIDFontType2", b"TrueType")
    assert b"Type3" not in pdf and dict(pyplot.rcParams) == before
    mine = {"font.size": 14, "figure.figsize": (6, 3), "axes.prop_cycle": pyplot.cycler(color=["red", "blue"])}
    with pyplot.rc_context(mine):
        ax = study.plot("storey_drift_ratio")
    assert (ax.xaxis.label.get_fontsize(), ax.figure.get_figwidth(), ax.lines[1].get_color()) == (14, 6, "red")


@pytest.mark.slow
def test_a_caption_holds_mathematics_and_the_table_compiles(study, tmp_path):
    table = study.to_latex(
        study.peaks[:3].assign(Γ="α₁ × ±"), caption=r"At $T_1 = 1$ s, 5% of $3 and $4_", label="a"
    )
    assert r"\caption{At $T_1 = 1$ s, 5\% of \$3 and \$4\_}" in table and r"\$\textbackslash{}oops\$" in table
    if not shutil.which("pdflatex"):
        pytest.skip("pdfLaTeX is not installed")
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(head + table + study.to_latex(readable=True) + r"\end{document}", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "t.tex"], cwd=tmp_path, check=True)


@pytest.mark.slow
def test_the_report_opens_with_a_verdict_and_covers_every_scale(run, tmp_path):
    def low(case):
        return Estimate(0.8 * case.combine(case.structure.modal_static * case.psa[:, None]))

    records = [replace(SHORT.scaled(size), name=str(size)) for size in (0.2, 1, 1.1)]
    model = oscillator(1.0, collapse_drift=0.05)
    run.compare(model, records, scales=[1, 2], methods=low, damping="modal:0.05").save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8").replace("&#39;", "'")
    assert "Low is 20% from THA in storey drift ratio on average, and errs low." in page.partition("At scale 1")[0]
    assert (
        "<h2>At scale 1</h2>" in page
        and "of 3 motions, 2 collapsed, so its means are those of 1 survivor." in page
    )
    assert ">locations<" in page and "Runs that collapsed" in page and "Runs that failed" not in page
    assert re.search(r"That rests on (\d) of the 6 runs.*misses the collapse that THA finds in \d run", page)


@pytest.mark.slow
def test_a_method_is_drawn_beside_thas_mean_over_the_same_motions(run):
    records = [replace(SHORT.scaled(size), name=str(size)) for size in (0.2, 1)]
    study = run.compare(oscillator(1.0), records, damping="modal:0.05")
    lost = (study.peaks.method == "mpa") & (study.peaks.motion == "1")
    study.tables["peaks"] = study.peaks[~lost]
    study.tables["ratios"] = estimation_ratios(study.peaks)
    its_run = (study.runs.analysis == "mpa") & (study.runs.motion == "1")
    study.runs.loc[its_run, "status"] = "failed"
    lines = {line.get_label(): line.get_xdata()[0] for line in study.plot("floor_displacement").lines}
    weak = 0.2 * 1000 * exact_sd(1.0, 0.05, SHORT)
    assert lines == approx({"THA": 3 * weak, "MPA, 1 of 2": weak, "THA, as for MPA": weak}, rel=0.01)
    study.runs.loc[its_run, "status"] = "collapsed"
    assert "It predicts collapse in 1 run that THA survives." in " ".join(verdict(study))
    with pytest.raises(InputError, match="cannot tell the units"):
        study.to_latex(study.ratios[["location", "estimate"]], readable=True)


@pytest.mark.slow
def test_latex_and_the_notebook_view_keep_names_as_text(study):
    latex = study.to_latex(
        pd.DataFrame({"mean_error": [0.012345, 1234567.0], "name": ["a_b & 5%", None]}), caption="x_y"
    )
    assert (
        r"$0.0123$ & a\_b \& 5\% \\" in latex
        and r"$1.23 \times 10^{6}$ & -- \\" in latex
        and r"\caption{x\_y}" in latex
    )
    assert "Period (s)" in study.to_latex("modes") and "storey drift ratio" in study.to_latex()
    pivot = study.to_latex(study.summary.pivot_table("mean", "method", "quantity"))
    assert "\nmpa & " in pivot and "Base shear &" in pivot  # ratios, so with no unit
    assert "\nmpa & " in study.to_latex(study.summary.groupby("method")["mean"].max())
    assert "<img" not in study._repr_html_() and "mean abs error" in study._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("width", [1400, 390])
def test_the_report_in_a_browser(saved, tmp_path, width):
    if not (
        browser := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    ):
        pytest.skip("Chromium is not installed")
    page = (saved / "report.html").read_text()
    assert not re.search(r'(src|href)="(?!data:)', page)
    # A frame, since the browser's own window cannot be as narrow as a phone.
    shutil.copy(saved / "report.html", tmp_path)
    (tmp_path / "frame.html").write_text(
        f'<iframe src=report.html width={width} onload="const d = this.contentDocument, e = d.documentElement; document.title = '
        "JSON.stringify([e.scrollWidth <= e.clientWidth, d.images.length, [...d.images].every(i => i.naturalWidth), "
        "d.querySelector('h1').textContent.includes('onerror'), d.body.innerText.includes('pwned')])\"></iframe>"
    )
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    flags += [
        "--disable-sync",
        "--allow-file-access-from-files",
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(
        [browser, *flags, (tmp_path / "frame.html").as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    assert json.loads(re.search("<title>(.*)</title>", dom)[1]) == [
        True,
        page.count("<img alt"),
        True,
        True,
        False,
    ]


@pytest.mark.slow
def test_numpy_arguments_serve_and_are_saved(run, tmp_path):
    arguments = {
        "methods": np.array(["rsa"]),
        "modes": iter([1]),
        "seed": np.int64(1),
        "time_step": np.float64(0.02),
    }
    run.compare(oscillator(1.0), SHORT, scales=np.array([1, 2]), **arguments).save(tmp_path)
    assert Study.open(tmp_path).settings.items() >= {"methods": ["rsa"], "seed": 1, "time_step": 0.02}.items()


def test_ratios_against_an_unlike_spectrum_say_so(run):
    spectrum = design_spectrum("asce7:sds=1,sd1=0.1")
    study = run.compare(oscillator(1.0), [SHORT, spectrum], methods=["rsa", "mpa"])
    (note,) = (note for note in study.notes if note.startswith("rsa ran on"))
    assert f"{SHORT.psa(1.0) / spectrum.psa(1.0):.0%}" in note
