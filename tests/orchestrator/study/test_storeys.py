"""Storeys of buildings that are not regular. Each is linear and has one mass a floor, so statics gives its ratios."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from toys import SHORT, peaks

from modalpush import Model
from models.commands import Commands
from models.floors import find_floors
from orchestrator.structure import Settings, opened
from orchestrator.structure.storey_checks import StoreyChecks

BRIEF = replace(SHORT, acceleration=SHORT.acceleration[:120])
EI = 2e4


def posts(points, bars, masses, fixed, springs=(), floors=(), size=1.0, **fields):
    """A plane model whose nodes only sway, so that a bar of length h is a spring of 12EI/h³. `springs` join two nodes."""
    ops = Commands()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for node, point in points.items():
        ops.node(node, *(size * np.array(point, float)), "-mass", float(masses.get(node, 0)), 0.0, 0.0)
        ops.fix(node, int(node in fixed), 1, 1)
    for tag, ends in enumerate(bars, 1):
        ops.element("elasticBeamColumn", tag, *ends, 1.0, 2e7, EI / 2e7 * size**3, 1)
    for tag, (*ends, stiffness) in enumerate(springs, 100):
        ops.uniaxialMaterial("Elastic", tag, float(stiffness))
        ops.element("zeroLength", tag, *ends, "-mat", tag, "-dir", 1)
    return Model("posts", tuple(ops), up="y", floors=floors, **fields)


def found_floors(model):
    with opened(model, Settings(workers=1), proved=False) as structure:
        dynamics = structure.dynamics
        return find_floors(structure.mesh, dynamics.influences * dynamics.free, 1)


def test_a_soil_springs_travel_is_no_part_of_the_first_storeys_drift(run):
    model = posts({0: (0, 0), 1: (0, 0), 2: (0, 3)}, [(1, 2)], {2: 10}, [0], [(0, 1, 120)], floors=(0, 2))
    study = run.history(model, BRIEF)
    shear = peaks(study, "tha", "storey_shear")
    assert peaks(study, "tha", "storey_drift_ratio") == approx(shear / (12 * EI / 27) / 3, rel=0.01)
    assert peaks(study, "tha", "floor_displacement") > 70 * 3 * peaks(study, "tha", "storey_drift_ratio")
    assert any("leaves out the travel" in note for note in study.notes)


def test_a_spring_under_a_rigid_post_is_the_storey_itself(run):
    model = posts({0: (0, 0), 1: (0, 0), 2: (0, 3)}, [(1, 2)], {2: 0.01}, [0], [(0, 1, 1)], floors=(0, 2))
    study = run.history(model, BRIEF)
    assert peaks(study, "tha", "storey_drift_ratio") == approx(peaks(study, "tha", "floor_displacement") / 3)


def test_supports_above_a_cut_are_no_part_of_its_shear(run):
    """A short column stands on the hillside above the cut, and a soil spring beside the floor."""
    points = {1: (0, 0), 2: (0, 4), 3: (5, 3), 4: (5, 4), 5: (0, 4)}
    model = posts(points, [(1, 2), (3, 4), (2, 4)], {2: 500}, [1, 3, 5], [(5, 2, 3e4)], floors=(1, 2))
    study = run.history(model, BRIEF)
    assert peaks(study, "tha", "storey_shear") == approx(
        12 * EI / 64 * peaks(study, "tha", "floor_displacement"), rel=1e-3
    )
    assert peaks(study, "tha", "base_shear") > 50 * peaks(study, "tha", "storey_shear")


@pytest.mark.slow
def test_a_shear_that_does_not_balance_the_load_above_it_is_withheld():
    """The top storey is given a cut that passes through a tie, whose force no element reports."""
    points = {1: (0, 0), 2: (0, 3), 3: (0, 6), 4: (5, 6)}
    model = posts(points, [(1, 2), (2, 3)], {2: 10, 3: 10, 4: 10}, [1], floors=(1, 2, 3))
    with opened(
        replace(model, commands=(*model.commands, ("equalDOF", 3, 4, 1))), Settings(workers=1)
    ) as structure:
        responses = structure.responses
        first, second = responses.storeys[0]
        assert second.above == {3, 4} and not responses.notes
        checks = StoreyChecks(structure.dynamics, responses.members, [first, second._replace(above={3})], axis=0)
    assert [storey.above for storey in checks.storeys] == [{2, 3, 4}, set()]
    assert "carry 200% of a load above them" in checks.doubts[0]


TOWERS = {1: (0, 0), 2: (8, 0), 11: (0, 3), 12: (8, 3), 21: (0, 6), 22: (8, 6)}
COLUMNS = [(1, 11), (2, 12), (11, 21), (12, 22), (11, 12)]


def test_a_second_tower_is_warned_of_and_its_columns_drift_can_be_had(run):
    model = posts(TOWERS, COLUMNS, {11: 10, 12: 10, 21: 5, 22: 30}, [1, 2], floors=(1, 11, 21))
    study = run.history(model, BRIEF, quantity="column_drift_ratio")
    assert any("2 separate towers" in note for note in study.notes)
    columns = peaks(study, "tha", "column_drift_ratio")
    assert columns[2] == approx(peaks(study, "tha", "storey_drift_ratio")[1]) and columns[3] > 2 * columns[2]


@pytest.mark.parametrize("stiffness, warned", [(300, True), (3e7, False)])
def test_a_flexible_floor_is_warned_of(stiffness, warned, run):
    model = posts(
        TOWERS, COLUMNS, {11: 10, 12: 10, 21: 5, 22: 30}, [1, 2], [(21, 22, stiffness)], floors=(1, 11, 21)
    )
    assert any("not one body" in note for note in run.history(model, BRIEF).notes) is warned


@pytest.mark.slow
@pytest.mark.parametrize("size", [1.0, 0.1])
def test_floors_are_found_at_any_size_with_a_light_top_and_split_levels(size):
    stick = {node: (0, height) for node, height in enumerate([0, 2, 4, 8, 11])}
    masses = {1: 3, 2: 200, 3: 200, 4: 12}  # the first is only a column's own
    assert found_floors(posts(stick, [(0, 1), (1, 2), (2, 3), (3, 4)], masses, [0], size=size)) == (
        0,
        2,
        3,
        4,
    )
    split = {1: (0, 0), 2: (6, 0), 3: (12, 0), 11: (0, 3), 12: (6, 3), 22: (6, 4.5), 23: (12, 4.5)}
    bars = [(1, 11), (2, 12), (3, 23), (12, 22), (11, 12), (22, 23)]
    assert found_floors(posts(split, bars, dict.fromkeys([11, 12, 22, 23], 10), [1, 2, 3], size=size)) == (
        2,
        12,
        22,
    )


@pytest.mark.slow
@pytest.mark.parametrize("uphill", [1.5, 3])
def test_on_a_hillside_the_first_storey_starts_under_its_own_node(uphill):
    points = {1: (0, 0), 2: (0, 3), 3: (6, uphill), 4: (6, 3), 5: (0, 6)}
    bars = [(1, 2), (2, 4), (2, 5), *[(3, 4)] * (uphill < 3)]
    assert found_floors(posts(points, bars, {2: 10, 5: 10}, [1, 3], [(3, 4, 1e4)] * (uphill == 3))) == (1, 2, 5)


def test_a_low_specimen_reaches_its_limits_and_a_short_post_is_doubted(run):
    model = posts(
        {1: (0, 0), 2: (0, 3), 3: (0, 9)}, [(1, 2), (2, 3)], {2: 100, 3: 0.1}, [1], size=0.3, floors=(1, 2, 3)
    )
    drift = peaks(run.history(model, BRIEF), "tha", "storey_drift_ratio")
    assert drift[0] > 2 * drift[1]
    assert run.history(replace(model, collapse_drift=0.9 * drift[0]), BRIEF).collapses.collapsed[0] == 1
    post = posts({1: (0, 0), 2: (0, 3)}, [(1, 2)], {2: 300}, [1], size=0.03)
    assert any("would not survive" in note for note in run.history(post, BRIEF).notes)
