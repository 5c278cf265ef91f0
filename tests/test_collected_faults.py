"""Small cases that once gave a plausible wrong number, from the folder that MODALPUSH_FAULTS names.

Each row of its `8464745/expected.csv` has a command, and either a value of one table or words for standard error.
"""

import csv
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from pytest import approx

from modalpush import Study

FOLDER = Path(os.environ.get("MODALPUSH_FAULTS", "absent"), "8464745")
KINDS = "runs", "scripts", "records", "coupled", "storeys"


def cases():
    if not (FOLDER / "expected.csv").exists():
        return []
    with (FOLDER / "expected.csv").open(encoding="utf-8") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file) if row["kind"] in KINDS]


@pytest.mark.slow
@pytest.mark.whole
@pytest.mark.parametrize("case", cases())
def test_a_collected_case_has_its_right_value(case, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FOLDER, tmp_path / "cases"))
    _, _, errors = cli(*shlex.split(case["command"]), "--out", tmp_path / "study", "--workers", "1")
    if case["table"] == "stderr":
        assert re.search(case["expected"], errors, re.IGNORECASE), errors
        return
    rows = Study.open(tmp_path / "study").tables[case["table"]]
    for condition in case["where"].split(";"):
        column, value = condition.split("=")
        rows = rows[rows[column].astype(str).str.removesuffix(".0") == value]
    assert rows[case["column"]].max() == approx(float(case["expected"]), rel=float(case["tolerance"]))
