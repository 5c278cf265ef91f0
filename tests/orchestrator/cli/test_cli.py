import io
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx
from toys import SHORT

from ground_motions import G, design_spectrum, read_records, write_record
from orchestrator import Study
from orchestrator.cli.command import parse


def read(text):
    return pd.read_csv(io.StringIO(text))


@pytest.fixture
def short(tmp_path):
    write_record(SHORT, tmp_path / "short one.AT2")
    return tmp_path / "short one.AT2"


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("modes sac3", "mode period participation mass_ratio damping"),
        (
            "pushover sac3 --pattern 1 --pattern uniform --to 0.2",
            "pattern step displacement acceleration control_displacement base_shear",
        ),
        ("history sac3 --record R", "method motion scale quantity location value unit"),
        (
            "estimate sac3 --spectrum ec8:ag=0.3,ground=C --method n2",
            "method scale quantity location estimate low high",
        ),
        (
            "compare sac3 --record R --scale-to pga=0.4",
            "method scale quantity count mean std min max mean_abs_error",
        ),
        ("record R", "channel npts dt pga"),
        ("spectrum R --ductility 2 --periods 0.5", "period sd psa"),
    ],
)
@pytest.mark.slow
def test_csv_is_all_that_is_printed(cli, short, command, columns):
    status, out, _ = cli(*(short if word == "R" else word for word in command.split()), "--csv")
    assert status == 0 and set(columns.split()) <= set(read(out)) and len(read(out))


def test_spectra_of_records_codes_and_files(cli, tmp_path):
    assert read(cli("spectrum", "elcentro", "--periods", "1", "--damping", "0.02", "--csv")[1]).sd[0] == approx(
        5.97 * 0.0254, rel=0.002
    )
    (table := tmp_path / "site.csv").write_text(cli("spectrum", "asce7:sds=1,sd1=0.6", "--csv")[1])
    assert read(cli("spectrum", table, "--units", "m/s2", "--periods", "0.3", "--csv")[1]).psa[0] == approx(G)


@pytest.mark.slow
def test_motions_are_written_and_match(cli, tmp_path):
    status, out, _ = cli(
        "motions", "--spectrum", "mlit", "--count", 2, "--seed", 4, "--duration", 15, "--out", tmp_path, "--csv"
    )
    assert status == 0 and (read(out).max_error < 0.1).all()
    assert [record.psa(1.0) for record in read_records(tmp_path)] == approx(
        [design_spectrum("mlit").psa(1.0)] * 2, rel=0.1
    )
    again = "--seed", 4, "--duration", 15, "--out", tmp_path
    assert [cli("motions", "--spectrum", name, *again)[0] for name in ("mlit", "mlit:z=0.5")] == [0, 2]


@pytest.mark.slow
def test_the_main_job(cli, tmp_path):
    status, out, err = cli(
        "compare", "sac9", "--record", "elcentro", "--scale", 1.5, "--out", tmp_path, "--histories"
    )
    assert status == 0 and "storey_drift_ratio" in out and "Process" not in out + err
    tables = "modes modal_coordinates capacity targets peaks estimates ratios summary runs"
    assert {f"{name}.csv" for name in tables.split()} | {"report.html"} <= {
        path.name for path in tmp_path.iterdir()
    }
    drifts = Study.open(tmp_path).summary.set_index("quantity").loc["storey_drift_ratio"]
    assert (drifts["min"], drifts["max"]) == approx((0.87, 1.18), abs=0.03)  # Chopra and Goel's −13% and +18%


@pytest.mark.slow
@pytest.mark.whole
def test_a_paper_is_written_where_asked(cli, tmp_path):
    status, out, _ = cli("paper", "seraj", "--out", tmp_path)
    assert status == 0 and "match" in out and (tmp_path / "report.html").exists()
    assert {"match", "calibrated"} <= set(Study.open(tmp_path).check.status)


@pytest.mark.slow
def test_out_loses_neither_a_users_file_nor_another_study(cli, tmp_path):
    for mine in (tmp_path / name for name in ("nodes.csv", "report.html", "study.json")):
        mine.write_text("mine")
        assert cli("modes", "sac3", "--out", tmp_path)[0] == 2 and mine.read_text() == "mine"
        mine.unlink()
    assert (
        cli("pushover", "sac3", "--modes", 1, "--to", 0.01, "--out", tmp_path)[0]
        == cli("modes", "sac3", "--out", tmp_path)[0]
        == 0
    )
    assert not (tmp_path / "capacity.csv").exists() and len(Study.open(tmp_path / "earlier-1").capacity)


@pytest.mark.slow
def test_a_collapse_exits_with_1_and_keeps_the_rest(cli, short):
    status, out, err = cli(
        "history", "sac3", "--record", short, "--scale", 1, "--scale", 5, "--collapse-drift", 0.03, "--csv"
    )
    assert (
        status == 1 and set(read(out).scale) == {1} and err.splitlines()[-1].startswith("result: 1 run collapsed")
    )


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("compare sac8 --record elcentro", "Did you mean sac9"),
        ("compare sac9 --record elcentor", "Did you mean elcentro"),
        ("compare sac9 --record elcentro --method mpaa", "Did you mean mpa"),
        ("compare sac9 --record elcentro --method csm:behavior=B", "Did you mean behaviour"),
        ("compare sac9 --record elcentro --scale -1", "positive"),
        ("compare sac9 --record elcentro --scale nan", "positive"),
        ("compare sac9 --record elcentro --damping -0.05", "fraction"),
        ("compare sac9 --record elcentro --damping 5", "0.05 for 5%"),
        ("compare sac9 --record elcentro --scal 2", "Did you mean --scale"),
        ("compare sac9 --record elcentro --scale 1e6", "no earthquake"),
        ("spectrum mlit --scale 1e6", "no earthquake"),
        ("compare sac9 --record elcentro --scale 1:3", "first:last:step"),
        ("compare --record elcentro", "MODEL"),
        ("compare --record elcentro sac8", "Did you mean sac9"),
        ("compare sac9 --spectrum mlit", "--motions"),
        ("compare sac9", "--record"),
        ("compair sac9", "Did you mean compare"),
        ("modes frame.py", "--length-unit"),
        ("modes missing.py --length-unit m", "no file"),
        ("modes sac3 --modes 7", "has 3"),
        ("estimate sac3 --record elcentro --method rsa:rule=cqc", "Choose from: on, components, minor"),
        ("modes sac3 --modes one", "1,3,5"),
        ("modes sac3 --direction z", "no z axis"),
        ("modes sac3 --up z", "no z axis"),
        ("spectrum mlit --scale-to pga=0.4", "use --scale"),
        ("modes rc-frame:0", "storeys"),
        ("modes rc-frame:3,bays_x=5", "bays_x"),
        ("modes sac3:gravity=maybe", "gravity"),
        ("modes sac3 --workers 0", "Workers"),
        ("paper chopra", "chopra-goel"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cure(cli, command, words):
    status, out, err = cli(*command.split())
    assert (status, out) == (2, "") and words in err


def test_help_and_workers_import_nothing_heavy():
    code = "import sys, orchestrator.cli, orchestrator.driver.transient"
    code += "; print({'pandas', 'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.slow
def test_modes_prints_a_screenful(cli):
    status, out, err = cli("modes", "dome:5")
    assert status == 0 and len(out.splitlines()) <= 22 and "--csv" in err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it closes streams as POSIX does")
def test_it_runs_with_no_standard_streams_and_no_folder_for_numba(tmp_path):
    code = f"""
import os, sys
from numba.core import caching
caching.CacheImpl._locator_classes = []  # as where no folder can be written to
for number in range(3): os.close(number)
sys.stdin = sys.stdout = sys.stderr = None
from orchestrator.cli import main
sys.exit(main(["estimate", "sac3", "--record", "elcentro", "--method", "rsa", "--out", {str(tmp_path)!r}]))
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0 and len(Study.open(tmp_path).peaks)


@pytest.mark.parametrize(
    "command",
    [
        "compare sac9 --record a --record b --scale 0.5 --scale 1 --scale 1.5 --method mpa:anchor=1,2 --method csm:behaviour=B,pattern=1",
        "compare --record a b sac9 --scale 0.5:1.5:0.5 --method mpa:anchor=1,2,csm:behaviour=B,pattern=1",
        "compare --record a sac9 --record b --scale 0.5,1 --scale=1.5 --method mpa:anchor=1,2,csm:behaviour=B,pattern=1",
        "compare --record a b --scale 0.5,1:1.7:0.5 sac9 --method mpa:anchor=1,2,csm:behaviour=B,pattern=1",
    ],
)
def test_lists_as_people_type_them(command):
    given = parse(command.split())
    assert (given.model, sum(given.record, []), given.scale) == ("sac9", ["a", "b"], [0.5, 1, 1.5])
    assert (given.method, given.warnings) == (["mpa:anchor=1,2", "csm:behaviour=B,pattern=1"], [])


def test_a_flag_that_is_given_twice_is_warned_of(cli):
    status, _, err = cli("spectrum", "mlit", "--damping", 0.02, "--damping=0.05")
    assert status == 0 and "warning: --damping is given 2 times" in err


@pytest.mark.slow
def test_a_folder_or_a_shells_list_of_records(cli, tmp_path):
    for name, way in (("a", "horizontal"), ("b$^$", "unknown"), ("c", "vertical")):
        write_record(replace(SHORT, orientation=way), tmp_path / f"{name}.AT2")
    for given in ([tmp_path], sorted(tmp_path.iterdir()), [tmp_path / "*.AT2"]):
        _, out, err = cli("record", *given, "--csv")
        assert list(read(out).orientation) == ["horizontal", "unknown"] and "c.AT2 (vertical)" in err
    status, out, _ = cli("spectrum", tmp_path, "--periods", 1, "--csv", "--out", tmp_path / "plots")
    assert (
        status == 0
        and list(read(out).psa) == approx([SHORT.psa(1)] * 2)
        and list(read(out).motion) == ["a", "b$^$"]
    )
    assert cli("record", tmp_path, "--out", tmp_path / "plots/all.pdf")[0] == 0
    assert {path.name for path in (tmp_path / "plots").iterdir()} == {"spectra.png", "all.pdf"}
    assert "vertical component" in cli("estimate", "sac3", "--record", tmp_path / "c.AT2", "--method", "rsa")[2]
