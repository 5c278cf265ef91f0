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
from toys import SHORT, oscillator, peaks

from ground_motions import InputError, design_spectrum
from models import displacement, sac3
from orchestrator import Study
from orchestrator.plots import PLOTS

NASTY = "=1+1 <img src=x onerror=document.write('pwn'+'ed')> $\\oops$ 100%"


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
        *sorted({*PLOTS} - {"loops"}),
        "storey_drift_ratio",
        "plastic_rotation",
        "base_shear",
        "@sum $\\x$",
    ],
)
def test_every_plot_draws_on_the_given_axes_and_saves_as_vectors(study, what, tmp_path):
    figure, ax = pyplot.subplots()
    assert study.plot(what, ax=ax) is ax and ax.get_ylabel() and (ax.lines or ax.collections or ax.patches)
    figure.savefig(tmp_path / ("plot.pdf" if what in PLOTS else "plot.svg"))
    pyplot.close(figure)


@pytest.mark.slow
def test_a_profile_shows_the_tables_numbers_in_its_methods_colour(study):
    lines = {line.get_label(): line for line in study.plot("storey_drift_ratio", scale=1).lines}
    assert list(lines["THA"].get_xdata()) == approx(
        peaks(study, "tha", "storey_drift_ratio", scale=1).reshape(3, 3).mean(0)
    )
    assert lines["mpa"].get_color() == study.plot("ida", method="mpa").lines[-1].get_color()
    with pytest.raises(InputError, match="Did you mean capacity"):
        study.plot("capasity")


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
