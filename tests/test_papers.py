"""Each paper, regenerated. An item may differ only if it is listed here; the validation page says why each does."""

import pytest

from orchestrator import Study, paper

EXPECTED = {  # figures, tables, the fewest matches, and the items that may differ
    "chopra-goel": ([2, 4, 5, *range(7, 18)], [], 24, "Figure [45]|0.75|THA yields|mode 1 at 3.0"),
    "ohsaki-zhang": (range(1, 9), range(1, 5), 80, "Intensity|max$|min$|Stresses over|Vertical displacements"),
    "zhang-ohsaki-uchida": (
        range(1, 7),
        range(1, 6),
        50,
        "Figure 1: α|, E$|from our arch|Table 4: pattern [12],|F2, mean",
    ),
    "seraj": (
        [1, 2, *range(4, 9)],
        range(1, 5),
        20,
        "10 storeys: short direction, (mode 6|total)|depend on the direction|exceed the code",
    ),
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:This pattern is interpreted")
@pytest.mark.parametrize("name", EXPECTED)
def test_paper(name, tmp_path):
    figures, tables, matches, may_differ = EXPECTED[name]
    check = paper(name, tmp_path).check
    wanted = {f"figure_{n:02d}.{kind}" for n in figures for kind in ("csv", "png")} | {
        f"table_{n}.csv" for n in tables
    }
    assert wanted | {"check.csv", "report.html"} <= {path.name for path in tmp_path.iterdir()}
    differing = check[check.status == "differs"]
    assert (
        list(differing.item[~differing.item.str.contains(may_differ)]) == []
        and differing.note.str.len().gt(0).all()
    )
    assert (check.status == "match").sum() >= matches
    assert Study.open(tmp_path).failures.empty
