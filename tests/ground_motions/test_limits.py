"""Records that start slowly, and input that could exhaust the memory."""

import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import pytest
from pytest import approx
from samples import GAL

from ground_motions import InputError, read_record

CELL = '<table:table-cell office:value-type="float" office:value="{}"/>'


@pytest.mark.parametrize("width", [4, 5, 6, 8])
def test_a_slowly_rising_pad_is_no_time_column(file, width):
    values = np.concatenate([1e-5 * 1.001 ** np.arange(4200), np.resize(GAL, 600)])
    lines = ["".join(f"{value:14.6E}" for value in row) for row in values.reshape(-1, width)]
    record = read_record(file("Time step (s) : 0.005\nAcceleration in cm/s2\n" + "\n".join(lines)))
    assert record.dt == 0.005 and record.acceleration == approx(values / 100, rel=1e-6)


def test_a_header_may_state_spaced_intervals_and_its_component(file):
    header = f"COMP. UD\nUNIT: CM/SEC/SEC\nNO. OF POINTS: {len(GAL)}  EQUALLY SPACED INTERVALS OF: .010 SEC\n"
    record = read_record(file(header + "\n".join(f"{value:.4f}" for value in GAL)))
    assert (record.dt, record.orientation) == (0.01, "vertical")
    with pytest.raises(InputError, match="truncated"):
        read_record(file(header + "\n".join(f"{value:.4f}" for value in GAL[:-20])))


def test_a_distance_is_no_time_step(file):
    values = "\n".join(f"{value:.4f}" for value in GAL)
    assert read_record(file(f"Sensors at intervals of 0.1 m; dt = 0.02\n{values}"), units="gal").dt == 0.02
    with pytest.raises(InputError, match="time step"):
        read_record(file(f"Sensors spaced at 0.05 km\n{values}"), units="gal")


def test_a_small_file_reserves_little_memory(file):
    path = file("\n".join(f"{value:.4f}" for value in GAL))
    tracemalloc.start()
    read_record(path, dt=0.01, units="gal")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20e6


def opendocument(path, more):
    rows = "".join(f"<table:table-row>{CELL.format(value)}</table:table-row>" for value in (0, 0.25, -0.5, 0))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", '<manifest:manifest xmlns:manifest="m"/>')
        body = f'<office:body><office:spreadsheet><table:table table:name="S">{rows}{more}</table:table></office:spreadsheet></office:body>'
        book.writestr(
            "content.xml",
            f'<office:document-content xmlns:office="o" xmlns:table="t">{body}</office:document-content>',
        )
    return path


def test_an_opendocument_sheet_may_end_in_empty_cells_but_not_span_too_many(tmp_path):
    empty = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/>'
    assert (
        read_record(opendocument(tmp_path / "a.ods", empty + "</table:table-row>"), dt=0.01, units="m/s2").pga
        == 0.5
    )
    with pytest.raises(InputError, match="spans over"):
        read_record(
            opendocument(tmp_path / "b.ods", empty + CELL.format(1) + "</table:table-row>"), dt=0.01, units="g"
        )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on a process's memory")
def test_under_a_cap_on_memory_a_large_input_is_refused_with_no_traceback(tmp_path):
    text = f'<table:table-cell office:value-type="string" table:number-columns-repeated="1000"><text:p>{"x" * 4000}</text:p>'
    opendocument(
        tmp_path / "words.ods",
        f'<table:table-row table:number-rows-repeated="9000">{text}</table:table-cell></table:table-row>',
    )
    (tmp_path / "long.txt").write_text("0.1234567890123456789\n" * 9_000_000)
    for name in ("words.ods", "long.txt"):
        command = f'ulimit -v 900000; exec "$0" -m modalpush record {name} --dt 0.01 --units g'
        command = f"export OPENBLAS_NUM_THREADS=1; {command}"
        done = subprocess.run(["sh", "-c", command, sys.executable], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 2 and "more memory" in done.stderr and "Traceback" not in done.stderr
