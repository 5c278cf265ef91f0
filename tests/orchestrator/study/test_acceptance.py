"""Limits on any quantity: reading them, the table of acceptance, and their fragilities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from toys import ACROSS, SHORT, oscillator

from ground_motions import InputError
from modalpush import Study, sac3
from orchestrator.study.limits import read_limits

BRIEF = replace(SHORT, acceleration=SHORT.acceleration[:150])
TABLES = {
    "plain": "name,quantity,capacity,kind,storey\nLS,plastic_rotation,0.02,beam,\nLS,plastic_rotation,0.015,,2\n",
    "European": "\ufeffName;Quantity;Capacity;Kind;Story;Source\r\n"
    "LS;plastic_rotation;0,02;Beam;;a, b\r\n;;;;;\r\nLS;plastic_rotation;1,5%;;2;\r\n",
    "with a title": "Our limits\n\nstorey\tkind\tlimit\tquantity\tstate\n"
    "\tbeam\t2e-2\tplastic_rotation\tLS\n2.0\t\t.015\tplastic_rotation\tLS\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("dialect", TABLES)
def test_a_table_is_read_as_any_spreadsheet_saves_it(dialect, encoding, file):
    _, limits = read_limits(None, file(TABLES[dialect].encode(encoding), "limits.csv"))
    assert [limit[:6] for limit in limits] == [
        ("LS", "plastic_rotation", 0.02, "beam", None, None),
        ("LS", "plastic_rotation", 0.015, None, 2, None),
    ]


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "columns quantity and capacity"),
        ("quantity,capacity\n", "no rows"),
        ("quantity,capacity\nmoment,high", "Row 2's capacity must be a positive number"),
        ("quantity,capacity\nmoment,0,02", "more cells"),
        ('quantity,capacity\nmoment,"1,200"', "two things"),
        ("quantity,capacity,storey\nmoment,1,1-3", "one whole number"),
        ("quantity,capacity,kind\nmoment,1,colum", "Did you mean column"),
        ("name,quantity,capacity\nCollapse,moment,1", "cannot be named"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(text, words, file):
    with pytest.raises(InputError, match=words):
        read_limits(None, file(text, "limits.csv"))


@given(st.text('quantiycp,;\t\n"0.1%=', max_size=40))
def test_no_text_brings_anything_but_limits_or_a_refusal(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "limits.csv"
    path.write_text(f"quantity,capacity\n{text}")
    try:
        assert all(limit.capacity > 0 for limit in read_limits(None, path)[1])
    except InputError as error:
        assert "limits.csv" in str(error)


def test_limits_are_numbers_text_or_a_dict():
    drifts, (named,) = read_limits([0.04, "0.02", "moment = 3e5"], None)
    assert drifts == [0.02, 0.04] and named[:3] == read_limits({"moment": 3e5}, None)[1][0][:3] == (
        "moment=300000",
        "moment",
        3e5,
    )


@pytest.mark.slow
def test_the_most_particular_limit_holds_and_the_member_that_governs_is_named(run, tmp_path):
    beam = run.modes(sac3()).members.query("kind == 'beam' and storey == 3").member.iloc[0]
    rows = [
        (0.03, None, None, None),
        (0.02, "beam", None, None),
        (0.01, "beam", 2, None),
        (1e-4, None, None, beam),
    ]
    limits = pd.DataFrame(rows, columns=["capacity", "kind", "storey", "member"]).assign(
        name="=LS", quantity="plastic_rotation"
    )
    study = run.compare(sac3(), BRIEF, scales=3, limits=limits, limit="storey_shear=1e7", time_step=0.02)
    table = study.acceptance.query("limit == '=LS'")
    expected = np.select(
        [table.member == beam, table.kind == "column", table.storey == 2], [1e-4, 0.03, 0.01], 0.02
    )
    assert table.capacity.tolist() == expected.tolist() and set(table.method) == {"tha", "mpa"}
    both = study.acceptance.merge(study.peaks, on=["method", "quantity", "location"])
    assert len(both) == len(study.acceptance) and both.ratio.tolist() == approx(
        (both.value / both.capacity).tolist()
    )
    assert any(f"by tha, beam {beam} in storey 3" in note for note in study.notes)
    study.save(tmp_path)
    assert f"beam {beam} in storey 3" in (tmp_path / "report.html").read_text("utf-8")
    assert Study.open(tmp_path).acceptance.limit.tolist() == study.acceptance.limit.tolist()


@pytest.mark.parametrize(
    "asked, words",
    [
        (dict(limits=pd.DataFrame([dict(quantity="storey_shear", capacity=1, storey=4)])), "matches no member"),
        (dict(limit="brace_deformation=0.01"), "No member has a brace_deformation"),
        (dict(limit="story_shear=1"), "Did you mean storey_shear"),
        (dict(limit="storey_drift_ratio=2"), "not a percentage"),
        (dict(limits=pd.DataFrame(dict(quantity="storey_shear", capacity=[1, 2]))), "different capacities"),
    ],
)
def test_a_limit_that_cannot_be_meant_is_an_error(asked, words, run):
    with pytest.raises(InputError, match=words):
        run.history(oscillator(1.0), BRIEF, **asked)


@pytest.mark.slow
def test_a_limit_on_any_quantity_has_its_capacities_from_ida_and_from_stripes(run):
    """A linear oscillator of unit mass and 5% damping has a shear of V when Sa is V."""
    model = oscillator(1.0, collapse_drift=0.1)
    study = run.ida(model, [SHORT, ACROSS], limit="storey_shear=2.5")
    assert study.capacities.query("limit == 'storey_shear=2.5'").intensity.tolist() == approx([2.5, 2.5], rel=0.01)
    study = run.history(model, [SHORT, ACROSS], scales=[0.3, 0.6, 1.2, 2.4], limit={"storey_shear": 2.5})
    assert study.capacities.query("limit == 'storey_shear=2.5'").intensity.tolist() == approx([2.5, 2.5], rel=0.01)


@pytest.mark.slow
def test_a_method_that_lacks_a_demand_has_no_fragility_for_it(run):
    study = run.compare(oscillator(1.0), [SHORT, ACROSS], scales=[0.5, 1], limit="floor_acceleration=3")
    assert set(study.capacities.query("limit != 'collapse'").method) == {"tha"}
    assert any("mpa gives no floor_acceleration" in note for note in study.notes)


def test_a_name_is_the_same_in_any_letter_case_and_across_a_line_break(tmp_path):
    file = tmp_path / "limits.csv"
    file.write_text('name,quantity,capacity\nLife safety,moment,5\n"life\nsafety",curvature,0.1\n')
    assert [limit.name for limit in read_limits(None, file)[1]] == ["Life safety"] * 2
