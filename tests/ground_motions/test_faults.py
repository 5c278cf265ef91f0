"""Files that could be misread in silence, and those that are not plain text."""

import csv
import io
import os
import pickle
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from pytest import approx
from samples import FILES, GAL, TIME, columns, peer

from ground_motions import InputError, ModalpushWarning, read_record, read_records

THREE = columns(TIME, GAL / 2, GAL, -GAL, mark=",")
WHOLE = np.rint(10 * GAL).astype(int)
RESULTS = (
    "-- Summary of Metadata --\nResult ID, Scale Factor, Initial-search Scale Factor, Horizontal-1 Acc. Filename, "
)
RESULTS += "Horizontal-2 Acc. Filename\n1, 1.5, 1.62, RSN7_A000.AT2, RSN7_A090.AT2 \n"


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{titles}\n{THREE}"
            for titles in (
                "time,U,N,E",
                "time,V,L,T",
                "t,V,T,L",
                "time,UD,one,two",
                "time,Z,X,Y",
                "time,Acc (UD),Acc (NS),Acc (EW)",
                "time,Roof sensor vertical,Roof sensor east,Roof sensor north",
            )
        ),
        f"time,UD,NS,EW\n# unit: gal\n{THREE}",
        f"# time UD NS EW\n# from the roof sensor\n{THREE}",
        FILES["cwb"].replace(columns(TIME, GAL, -GAL, GAL / 2), THREE),
    ],
    ids=lambda text: text[:14],
)
def test_a_vertical_channel_is_not_horizontal(file, text):
    path = file(text)
    assert [r.orientation for r in read_records(path, units="gal", channel="all")] == [
        "vertical",
        *["horizontal"] * 2,
    ]
    assert [r.pga for r in read_records(path, units="gal", channel="horizontal")] == approx(
        [abs(GAL).max() / 100] * 2
    )


@pytest.mark.parametrize(
    "titles",
    ["", "time,a,b,c\n", "time,u,v,w\n", "time,scaled up,Kobe,Japan\n", "# Kobe, station N, east side, roof\n"],
)
def test_three_channels_of_unknown_orientation_are_asked_about(file, titles):
    with pytest.raises(InputError, match="which of its 3 channels.*channel='2,3'"):
        read_records(file(titles + THREE), units="gal", channel="horizontal")
    assert [r.orientation for r in read_records(file(titles + THREE), units="gal", channel="2,3")] == [
        "horizontal"
    ] * 2


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize("name", ["geonet", "bhrc", "afad", "unam", "csmip"])
def test_a_networks_file_that_a_spreadsheet_split_into_cells(file, name, mark):
    text = "".join(mark.join(line.split()) + mark + "\n" for line in FILES[name].splitlines())
    assert read_record(file(text), channel=1).acceleration == approx(GAL / 100, abs=1e-6)


def test_v_beside_a_is_velocity(file):
    assert read_record(file(f"t,d,a,v\n{THREE}"), units="gal").acceleration == approx(GAL / 100)


def test_a_cosmos_channel_with_no_number_keeps_its_orientation(file):
    assert read_record(file(FILES["cosmos"].replace("1: 90 deg", "?:Up"))).orientation == "vertical"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *((f"{first}\n{columns(GAL)}", "line 1 is not") for first in ("0.30x", "x0.30", "O.30", "0.3.0", "'0.30")),
        (f"0.00 1.5?\n{columns(TIME[1:], GAL[1:])}", "line 1 is not"),
        *((f"{first}\n{columns(GAL)}", "line 1 is not") for first in ("0.30 gal", "O.O3", "0.30 # first")),
        (f"time,UD,NS,EW\n0.00,,1.5,2.5\n{THREE.partition(chr(10))[2]}", "line 2 is not"),
        *(
            (f"{columns(GAL[:20])}{cell}\n{columns(GAL[20:])}", "line 21")
            for cell in ("#NV", "#WERT!", "########")
        ),
        ("0.0\n" + "\n".join(f"{value:,}" for value in WHOLE), "thousands"),
        (f"Vitesse (cm/s)\nStation ABC\n{columns(TIME, GAL)}", "velocity"),
        (f"time,UD,NS,EW\nabout {THREE}", "line 2 is not"),
        ("".join(f"{t:.2f} s,{a:.2f} gal\n" for t, a in zip(TIME, GAL, strict=True)), "line 1 is not"),
        (f"{columns(GAL)}x0.30\n", "line 101 is not"),
        ("147?\n" + "\n".join(map(str, WHOLE)), "line 1 is not"),
        (f"{columns(GAL[:20])}\n{columns(GAL[20:])}", "line 21 is missing"),
        (
            f"NS,EW\n{columns(GAL[:20], GAL[:20], mark=',')},\n{columns(GAL[20:], GAL[20:], mark=',')}",
            "line 22 is missing",
        ),
        ("time,NS,EW,UD\n" + THREE.replace(f",{GAL[20]:.2f},", ",,"), "EW cell on line 22 is empty"),
        (
            "time\tNS\tEW\tUD\n" + THREE.replace(f",{-GAL[20]:.2f}\n", ",\n").replace(",", "\t"),
            "UD cell on line 22",
        ),
        ("\n".join(f"{value:,}" for value in WHOLE), "thousands"),
        ("\n".join(f"{value:,}".replace(",", ".") for value in WHOLE), "thousands"),
        ("\n".join(f"{value:,}".replace(",", " ") for value in WHOLE), "thousands"),
        ("".join(f"{t:.2f}\t{value:,}\n" for t, value in zip(TIME, WHOLE, strict=True)), "thousands"),
        (f"Velocity\nStation altitude (m): 66\n{columns(TIME, GAL)}", "velocity"),
        (f"unit: cm/s\n{columns(TIME, GAL)}", "velocity"),
        (columns(1000 * TIME, GAL), "milliseconds"),
    ],
    ids=lambda text: repr(text[:12]),
)
def test_a_fault_is_refused_by_name(file, text, words):
    with pytest.raises(InputError, match=words):
        read_records(file(text), dt=0.01, units="gal", channel="all")


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header}\n{columns(TIME, 10 * GAL)}"
            for header in (
                "Altitude (m): 66\nVs30 (m/s): 400",
                "# from Kobe",
                "Full scale (g): 2",
                "Lat,PGA (gal)\nN35,high\ntime,a",
                "Altitude (m) above the sea: ~9",
            )
        ),
        *(
            f"{header}\n{columns(10 * GAL)}"
            for header in ("Time history of Kobe", "Frequency band of the filter", "0.01 sec")
        ),
        f"Shear wave velocity: 400 m/s\nDepth (m)\nPeak velocity 30\n{columns(TIME, 10 * GAL)}",
        "".join(f"{t:.2f}\t{a:,.1f}\n" for t, a in zip(TIME, 10 * GAL, strict=True)),
        "".join(f'{t:.2f},"{a:,.1f}"\n' for t, a in zip(TIME, 10 * GAL, strict=True)),
        *(
            "".join(f"{a:,.1f}\n" for a in 10 * GAL).translate(str.maketrans(",.", m))
            for m in (",.", ".,", "'.", "\u00a0,")
        ),
        "H090\n" + "\n".join(columns(10 * GAL[k : k + 10]) for k in range(0, 100, 10)),
    ],
    ids=lambda text: repr(text[:12]),
)
def test_an_ordinary_file_is_read(file, text):
    assert read_record(file(text), dt=0.01, units="mm/s2").acceleration == approx(GAL / 100)


def test_records_side_by_side_may_differ_in_length(file):
    text = columns(TIME[:60], GAL[:60], GAL[:60], mark=",") + columns(TIME[60:], GAL[60:], mark=",,")
    records = read_records(file(f"time,NS,EW\n{text}"), units="gal", channel="all")
    assert [record.npts for record in records] == [60, 100] and records[1].acceleration == approx(GAL / 100)


@pytest.mark.parametrize(("dt", "words"), [(200, "give 0.005"), (10, "give 0.01"), (1e-9, "too short")])
def test_an_impossible_step_is_refused_with_the_likely_slip(file, dt, words):
    with pytest.raises(InputError, match=words):
        read_record(file(columns(GAL)), dt=dt, units="gal")


def test_uncorrected_records_and_drifting_velocities_are_said(file):
    assert "uncorrected" in read_record(file(FILES["bhrc"])).notes[0] and not read_record(file(peer())).notes
    steady = 100 * np.cos(2 * np.pi * np.arange(2000) / 100)
    assert not read_record(file(columns(steady)), dt=0.01, units="gal").notes
    with pytest.warns(ModalpushWarning, match="velocity .* drifts, to 0.2 m/s"):
        read_record(file(columns(steady + 1)), dt=0.01, units="gal")


def packed(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def test_peers_archive_with_and_without_its_scale_factors(file):
    members = {f"all/RSN7_A{part}.AT2": peer(component=part.strip("-")) for part in ("000", "090", "-UP")}
    path = file(packed(members | {"all/_SearchResults.csv": RESULTS, "__MACOSX/._x": "\0"}), "peer.zip")
    with pytest.warns(ModalpushWarning, match="peer_factors=True|Passed over"):
        plain, scaled = read_records(path), read_records(path, peer_factors=True)
    assert [record.name for record in plain] == ["RSN7_A000", "RSN7_A090"] and "peer_factors=True" in plain[
        0
    ].notes[0]
    assert [record.pga for record in scaled] == approx([1.5 * abs(GAL).max() / 100] * 2)
    with pytest.raises(InputError, match="gives its scale factor"):
        read_records(file(packed(members)), peer_factors=True)


def test_an_archive_has_a_limit(file, monkeypatch):
    monkeypatch.setattr("ground_motions.formats.archive.MOST_BYTES", 10**6)
    with pytest.raises(InputError, match="limit of .* 1 MB"):
        read_records(file(packed({"a.txt": "0\n" * 10**6})))


def test_a_workbook(file):
    from openpyxl import Workbook

    def saved():
        book.save(data := io.BytesIO())
        return file(data.getvalue(), "book.xlsx")

    book = Workbook()
    book.active.append(["Only remarks"])
    sheet = book.create_sheet("Record")
    for row in (
        ["A title"],
        [],
        [None, "time (s)", "acc (gal)"],
        *([None, t, a] for t, a in zip(TIME, GAL, strict=True)),
    ):
        sheet.append(row)
    record = read_record(saved())
    assert (record.name, record.dt, list(record.acceleration)) == ("book", approx(0.01), approx(GAL / 100))
    book.copy_worksheet(sheet).title, book.copy_worksheet(sheet).title = "Velocity", "UD"
    assert [record.channel for record in read_records(saved(), channel="horizontal")] == ["Record"]
    sheet["C30"] = None
    with pytest.raises(InputError, match="sheet 'Record', the acc cell on line 30 is empty"):
        read_record(saved())
    sheet["XFD1000000"] = 1
    with pytest.raises(InputError, match="spans over"):
        read_record(saved())


def seismogram(values, form, **stats):
    obspy = pytest.importorskip("obspy")
    trace = obspy.Trace(values, dict(network="XX", station="TEST", channel="HN1", delta=0.01) | stats)
    with TemporaryDirectory() as folder:
        trace.write(f"{folder}/trace", form)
        return Path(folder, "trace").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("form", ["SAC", "MSEED", "SLIST", "SACXY"])
def test_a_seismogram_needs_its_units(file, form):
    path = file(seismogram(GAL.astype("float32"), form))
    record = read_record(path, units="gal")
    assert (record.dt, list(record.acceleration)) == (0.01, approx(GAL / 100, abs=1e-6))
    with pytest.raises(InputError, match="`units`"):
        read_record(path)
    with pytest.raises(InputError, match="velocity"):
        read_record(file(seismogram(GAL.astype("float32"), form, channel="BHZ")), units="gal")


@pytest.mark.slow
def test_counts_need_their_calibration(file, tmp_path):
    path, expected = file(seismogram((500 + WHOLE).astype("int32"), "MSEED")), (WHOLE - WHOLE.mean()) / 1000
    from obspy.core import inventory

    with pytest.raises(InputError, match="truncated"):
        read_record(file(seismogram(np.tile(WHOLE, 99).astype("int32"), "MSEED")[:-700], "cut"), units="1gal")
    with pytest.raises(InputError, match="counts.*StationXML"):
        read_record(path, units="gal")
    assert read_record(path, units="0.1gal").acceleration == approx(expected)
    response = inventory.Response(
        instrument_sensitivity=inventory.InstrumentSensitivity(1000, 1, "M/S**2", "COUNTS")
    )
    station = inventory.Station(
        "TEST", 0, 0, 0, [inventory.Channel("HN1", "", 0, 0, 0, 0, dip=-90, response=response)]
    )
    inventory.Inventory([inventory.Network("XX", [station])]).write(tmp_path / "station.xml", "STATIONXML")
    record = read_record(path)
    assert (list(record.acceleration), record.orientation) == (approx(expected), "vertical")


@pytest.mark.slow
def test_a_file_that_crashes_obspys_decoder_is_refused(file):
    head, _, data = seismogram(np.tile(WHOLE, 20).astype("int32"), "GSE2").partition(b"DAT2\n")
    with pytest.raises(InputError, match="damaged GSE2"):
        read_record(file(head + b"DAT2\n" + data.replace(b"\n", b"")), units="1gal")


class Planted:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def test_a_pickle_is_never_loaded(file, tmp_path):
    with pytest.raises(InputError):
        read_record(file(pickle.dumps(["obspy.core.stream", Planted(tmp_path / "ran")])))
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_the_national_networks_files():
    if not (folder := os.environ.get("MODALPUSH_FAULTS")):
        pytest.skip("MODALPUSH_FAULTS does not name a folder of real files")
    with Path(folder, "records/expected.csv").open(encoding="utf-8") as table:
        expected = list(csv.DictReader(table))
    assert expected
    for row in expected:
        units = "m/s2" if row["states_units"].startswith("no") else None
        record = read_record(Path(folder, "records", row["file"]), channel=row["channel"], units=units)
        way = "vertical" if row["vertical"] == "yes" else "horizontal"
        assert (record.npts, record.orientation) == (int(row["npts"]), way), row["file"]
        assert (record.dt, record.pga) == approx((float(row["dt_s"]), float(row["pga_m_s2"])), rel=1e-4), row[
            "file"
        ]
