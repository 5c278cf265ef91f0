import csv
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx
from samples import FILES, GAL, TIME, columns, files, peer, rows

from ground_motions import InputError, ModalpushWarning, Record, read_record, read_records, write_record

SAVED = {
    "utf-8": lambda text: text.encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "legacy": lambda text: text.encode("cp1252" if "²" in text else "shift_jis"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", " \n\n") + "\x1a").encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_every_format_however_it_was_saved(file, name, saved):
    record = read_record(file(SAVED[saved](FILES[name])), channel=1)
    assert record.dt == approx(0.01)
    rounding = 5e-4 if name == "renadic" else 1e-6
    assert record.acceleration == approx((GAL - GAL.mean() * (name == "knet")) / 100, abs=rounding)


@pytest.mark.parametrize(
    "text",
    [
        columns(GAL),
        columns(GAL).replace(".", ","),
        rows(GAL, "%9.2f", 5),
        rows(GAL, "%9.2f", 8),
        rows(GAL, "%.2f,", 4),
        rows(GAL, "%.2f ", 100),
    ],
)
def test_values_alone_need_their_step_and_units(file, text):
    assert read_record(file(text), dt=0.01, units="gal").acceleration == approx(GAL / 100)
    with pytest.raises(InputError, match="`dt`.*`units`"):
        read_record(file(text))


def test_channels_without_time_are_not_read_across(file):
    path = file(columns(GAL, GAL[::-1], np.roll(GAL, 7)))
    assert read_record(path, dt=0.01, units="gal", channel=2).acceleration == approx(GAL[::-1] / 100)
    with pytest.raises(InputError, match="3 channels.*`channel`"):
        read_record(path, dt=0.01, units="gal")


@pytest.mark.parametrize("titles", ["Time (s),A (gal),Time (s),B (gal)\n", ""])
def test_records_side_by_side_keep_their_own_steps(file, titles):
    records = read_records(file(titles + columns(TIME, GAL, 2 * TIME, -GAL, mark=",")), units="gal", channel="all")
    assert [(record.dt, record.acceleration[50]) for record in records] == [
        approx((0.01, GAL[50] / 100)),
        approx((0.02, -GAL[50] / 100)),
    ]


def test_channels_by_name(file):
    assert read_record(file(FILES["jma"]), channel="ew").acceleration == approx(-GAL / 100)
    assert [record.channel for record in read_records(file(FILES["csmip"]), channel="horizontal")] == [
        "CHAN 1: 90 DEG"
    ]


@pytest.mark.parametrize(
    "header", ["Kobe, PGA = 312.7 gal", "# normalised by g = 9.81 m/s2", "# PGA (g): 0.319", "Kobe (312.7 cm/s2)"]
)
def test_the_unit_of_a_quoted_value_is_not_the_records(file, header):
    path = file(f"{header}\n{columns(TIME, GAL)}")
    assert read_record(path, units="mm/s2").acceleration == approx(GAL / 1000)
    with pytest.raises(InputError, match="`units`"):
        read_record(path)


@pytest.mark.parametrize(
    "text",
    [
        "time (s),acc (0.1 gal)\n" + columns(TIME, 10 * GAL, mark=","),
        "# PGA = 0.3 g, dt = 1/100 s, units: gal\n" + columns(GAL),
        ",time,acc (gal)\n" + columns(np.arange(len(GAL)), TIME, GAL, mark=","),
        "In units of gal\n" + rows(np.column_stack([TIME, GAL]).ravel(), "%9.2f", 8),
        "time (ms),acc (gal) SF = 1.5\n" + columns(1000 * TIME, GAL, mark=","),
        "Maximum Considered Earthquake in gal (PGA 0.3 g), dt = 0.01 / 100 points\n" + columns(GAL),
    ],
    ids=["factor", "fraction", "row numbers", "pairs", "value in a title", "peak in a header"],
)
def test_less_usual_columns(file, text):
    record = read_record(file(text))
    assert (record.dt, list(record.acceleration)) == (approx(0.01), approx(GAL / 100))


def test_names_tell_a_folders_plain_files_apart(file, tmp_path):
    for name in ("kobe_NS.txt", "kobe_UD.txt", "kobe_vel.txt", "kobe.dsp", "La_Paz.txt"):
        file(columns(TIME, GAL), name)
    file(peer(component="UP"), "a.AT2")
    for channel in (None, 1):
        assert [r.name for r in read_records(tmp_path, units="gal", channel=channel)] == ["La_Paz", "kobe_NS"]
    assert len(read_records(tmp_path.glob("kobe_??.txt"), units="gal")) == 2


def test_rounded_times_are_even(file):
    text = "".join(f"{k / 256:.3f} {value}\n" for k, value in enumerate(np.tile(GAL, 10)))
    assert read_record(file(text), units="gal").dt == approx(1 / 256, rel=2e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (peer("VELOCITY TIME SERIES IN UNITS OF CM/S"), "velocity"),
        ("Time (s), Velocity (cm/s)\n" + columns(TIME, GAL, mark=","), "velocity"),
        (peer()[:-300], "truncated|not a row"),
        (FILES["knet"][:-300], "truncated"),
        (FILES["counted"][:-60], "truncated"),
        (FILES["csv"][:-12], "truncated"),
        (peer(size="NPTS= 99999999, DT= .01"), "10,000,000"),
        (FILES["timed"].replace(f" {GAL[40]:.2f}\n", " NaN\n"), "NaN"),
        (FILES["timed"].replace(f"0.40 {GAL[40]:.2f}\n", ""), "uneven.*line 43"),
        (FILES["timed"].replace("0.40 ", "lost "), "line 43"),
        (FILES["timed"].replace("0.02 ", "lost "), "line"),
        (FILES["csv"].replace("\n0.00,", "\nn/a,"), "line 2"),
        (FILES["csv"].replace(f"0.40,{GAL[40]:.2f},", '0.40,"1,243",'), "line 42"),
        ("acc\n" + columns(GAL[:40]) + '""\n' + columns(GAL[40:]), "line 42 is missing"),
        (columns(GAL[:40]) + "#N/A\n" + columns(GAL[40:]), "line 41"),
        (columns(TIME, 1 + abs(GAL)), "spectrum"),
        ("", "no table"),
        (b"PK\x03\x04\0\0 a spreadsheet", "damaged"),
        (b"\x01\x02\0\0 a picture", "not a text file"),
    ],
)
def test_bad_files_name_the_cause(file, text, words):
    with pytest.raises(InputError, match=f"motion.bin.*({words})"):
        read_record(file(text), units="gal", dt=0.01)


def test_implausible_units_warn_and_stay_with_the_record(file):
    with pytest.warns(ModalpushWarning, match="implausible peak"):
        assert "units" in read_record(file(columns(TIME, GAL)), units="g").notes[0]


def test_a_peer_folder_gives_its_horizontal_accelerations(file, tmp_path):
    for name, text in {
        "a090.AT2": peer(), "a360.AT2": peer(component="360"), "a-UP.AT2": peer(component="UP"),
        "a090.VT2": peer("VELOCITY TIME SERIES IN UNITS OF CM/S"), "a090.DT2": peer("DISPLACEMENT TIME SERIES IN UNITS OF CM"),
        "_SearchResults.csv": "-- Summary of Metadata of Selected Records --\n" + columns(TIME, GAL, mark=","), "readme.txt": "Hello",
    }.items():  # fmt: skip
        file(text, name)
    with pytest.warns(ModalpushWarning, match="_SearchResults.*a-UP.*vertical.*a090.DT2.*a090.VT2.*readme"):
        assert [record.name for record in read_records(tmp_path)] == ["a090", "a360"]
    file(peer()[:-320], "broken.AT2")
    with pytest.raises(InputError, match="broken.AT2"):
        read_records(tmp_path)


QUICK = settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 60),
        st.sampled_from([b"", b"\n", b"0", b"-", b",", b"1e999", b'"']) | st.binary(max_size=6),
    ),
    max_size=4,
)


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 2**32), st.floats(1, 300))
def test_any_values_read_back_in_every_format(file, seed, size):
    gal = np.convolve(np.random.default_rng(seed).normal(size=107), np.hanning(8), "valid")
    gal = (size * (gal - gal.mean()) / np.ptp(gal)).round(2)
    for name, text in files(gal).items():
        expected = (gal - gal.mean() * (name == "knet")) / 100
        found = read_record(file(text), channel=1).acceleration
        assert found == approx(expected, abs=5e-4 if name == "renadic" else 1e-6), name


@pytest.mark.parametrize("name", FILES)
def test_a_stray_delimiter_in_the_line_that_names_a_format_loses_no_channel(file, name):
    title, rest = FILES[name].split("\n", 1)
    sound = read_record(file(FILES[name]), channel=1).acceleration
    for damaged in (f"{title} ,", title.replace(" ", ";", 1)):
        try:
            assert read_record(file(f"{damaged}\n{rest}"), channel=1).acceleration == approx(sound)
        except InputError as error:
            assert "motion.bin" in str(error)


@QUICK
@given(st.sampled_from([b"", *(text.encode() for text in FILES.values())]), EDITS)
def test_whatever_the_bytes_a_record_or_a_clear_error(file, data, edits):
    for where, cut, insert in edits:
        start = int(where**2 * len(data))  # more often in the header
        data = data[:start] + insert + data[start + cut :]
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            records = read_records(file(data), dt=0.01, units="g", channel="all")
        except InputError as error:
            assert "motion.bin" in str(error)
        else:
            assert all(np.isfinite(record.acceleration).all() and record.dt > 0 for record in records)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.floats(-20, 20), min_size=2, max_size=30), st.floats(1e-4, 0.1), st.text(max_size=20))
def test_written_records_read_back(tmp_path, values, dt, name):
    write_record(Record(values, dt, name), tmp_path / "out.AT2")
    back = read_record(tmp_path / "out.AT2")
    assert (list(back.acceleration), back.dt) == (approx(values, abs=1e-6), approx(dt))


@pytest.mark.slow
def test_real_files_give_their_expected_values(real_records):
    with (real_records / "expected.csv").open() as table:
        expected = list(csv.DictReader(table))
    assert expected
    for row in expected:
        given_ = {
            "channel": row["channel"] or None,
            "dt": float(row["dt_s"]) if row["states_dt"] == "no" else None,
        }
        given_["units"] = row["unit_in_file"] if row["states_units"] == "no" else None
        if row["pga_m_s2"] == "REFUSE":
            with pytest.raises(InputError, match="displacement"):
                read_record(real_records / row["file"], **given_)
            continue
        record = read_record(real_records / row["file"], **given_)
        assert (record.npts, record.dt) == (int(row["npts"]), approx(float(row["dt_s"]))), row["file"]
        assert record.pga == approx(float(row["pga_m_s2"]), rel=1e-3), row["file"]
