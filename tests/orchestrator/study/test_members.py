"""Finding members, and measuring their demands, against closed forms and plain OpenSees."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from toys import ACROSS, SHORT, peaks

from ground_motions import InputError, el_centro
from modalpush import Estimate, Model, Target, element_response, load_model, rayleigh
from models.commands import Commands
from orchestrator.driver.engine import opensees

BRIEF = replace(SHORT, acceleration=SHORT.acceleration[:150])


def plane(ops=None):
    ops = Commands() if ops is None else ops
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    return ops


def cantilever(kind):
    """L = 3, EI = 20,000 and a yield moment of 100."""
    ops = plane()
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, 3.0, "-mass", 10.0, 0.0, 0.0)
    ops.fix(1, 1, 1, 1)
    if kind == "spring":
        ops.node(3, 0.0, 0.0)
        ops.equalDOF(1, 3, 1, 2)
        ops.uniaxialMaterial("Steel01", 1, 100.0, 2e5, 400 / 2e5)
        ops.element("zeroLength", 2, 1, 3, "-mat", 1, "-dir", 3)
        ops.element("elasticBeamColumn", 1, 3, 2, 1.0, 2e7, 1e-3, 1)
    else:
        ops.uniaxialMaterial("Steel01", 1, 100.0, 2e4, 0.02)
        ops.uniaxialMaterial("Elastic", 2, 2e7)
        ops.section("Aggregator", 1, 1, "Mz", 2, "P")  # its curvature comes first, unlike a fibre section's
        ops.beamIntegration("Lobatto", 1, 1, 5)
        ops.element(kind, 1, 1, 2, 1, 1)
    return Model("cantilever", tuple(ops), up="y", floors=(1, 2), quantities=("members",))


def pushed_to(run, model, displacement):
    """Each response's size at this displacement of the top, in a pushover."""

    def at_target(case):
        (target,) = case.find(case.push([case.fundamental.pattern]), lambda curve: Target(curve, displacement))
        return Estimate(case.envelope([target]))

    study = run.estimate(model, BRIEF, methods=at_target, push_step=0.005)
    return study.peaks.set_index(["quantity", "location"]).value


@pytest.mark.parametrize(
    "kind, moment, plastic, curvature",
    [
        ("forceBeamColumn", 129.985, {11: 0.023501, 12: 0.002605}, 0.079962),
        ("dispBeamColumn", 149.079, {11: 0.022546, 12: 0.007458}, 0.032544),
        ("spring", 109.608, {21: 0.023972}, 0),
    ],
)
def test_a_cantilever_has_its_known_demands(kind, moment, plastic, curvature, run):
    found = pushed_to(run, cantilever(kind), 0.09)
    assert found["plastic_rotation"].to_dict() == approx(plastic, rel=2e-3)
    assert (found["chord_rotation", 11], found["moment", 11]) == approx((0.03, moment), rel=1e-3)
    assert found["shear_force", 11] == approx(moment / 3, rel=1e-3)
    assert found.get(("curvature", 11), 0) == approx(curvature, rel=2e-3)


def test_a_span_load_is_not_a_hinge(run):
    ops = plane()
    for node, point in enumerate([(0, 0), (0, 3), (6, 3), (6, 0)], 1):
        ops.node(node, *map(float, point), "-mass", 5.0, 0.0, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.fix(4, 1, 1, 1)
    ops.section("Elastic", 1, 2e7, 1.0, 1e-3)
    ops.beamIntegration("Legendre", 1, 1, 3)
    for tag in (1, 2, 3):
        ops.element("dispBeamColumn", tag, tag, tag + 1, 1, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-ele", 2, "-type", "-beamUniform", -30.0)
    model = Model("portal", (*ops, ("gravity",)), up="y")
    study = run.history(model, BRIEF, quantity=["plastic_rotation", "shear_force"])
    assert peaks(study, "tha", "plastic_rotation").max() < 1e-10  # and not wL³/24EI, which is 0.0135
    shear = study.extremes.query("quantity == 'shear_force' and location == 21").iloc[0]
    assert shear.low < 30 * 6 / 2 < shear.high


def concrete_post(ops, ndm):
    """A post whose section lies off its own origin, and has more bars on one side."""
    ops.model("basic", "-ndm", ndm, "-ndf", 3 * (ndm - 1))
    ops.node(1, *[0.0] * ndm)
    ops.node(2, *[0.0] * (ndm - 1), 3.0, "-mass", *[25.0] * (ndm - 1), *[0.0] * (2 * ndm - 2))
    ops.fix(1, *[1] * 3 * (ndm - 1))
    ops.uniaxialMaterial("Concrete02", 1, -3e4, -0.002, -1e4, -0.01, 0.1, 2.5e3, 1e6)
    ops.uniaxialMaterial("Steel01", 2, 4e5, 2e8, 0.02)
    ops.section("Fiber", 1, *("-GJ", 1e6) * (ndm == 3))
    ops.patch("rect", 1, 8, 4 if ndm == 3 else 1, 0.0, 0.0, 0.4, 0.3)
    for y, area in ((0.04, 5e-4), (0.36, 8e-4)):
        ops.layer("straight", 2, 2, area, y, 0.04, y, 0.26)
    ops.geomTransf("Linear", 1, *(0.0, 1.0, 0.0) * (ndm == 3))
    ops.beamIntegration("Lobatto", 1, 1, 4)
    ops.element("forceBeamColumn", 7, 1, 2, 1, 1)
    ops.rayleigh(0.8, 0.0, 0.0, 0.0)
    return ops


def plain_history(build, records, scale, ask):
    """What `ask` gives at each step of a plain OpenSees analysis."""
    ops = opensees()
    ops.wipe()
    build(ops)
    for axis, record in enumerate(records, 1):
        ops.timeSeries("Path", axis, "-dt", record.dt, "-values", *record.acceleration.tolist(), "-factor", scale)
        ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
    ops.constraints("Transformation")
    ops.test("NormDispIncr", 1e-10, 60)
    ops.algorithm("KrylovNewton")
    ops.analysis("Transient")
    rows = []
    for _ in range(round(records[0].time[-1] / 0.002)):
        assert ops.analyze(1, 0.002) == 0
        rows.append(ask(ops))
    ops.wipe()
    return np.array(rows)


@pytest.mark.slow
@pytest.mark.parametrize("ndm", [2, 3])
def test_strains_and_rotations_are_those_of_a_plain_script_and_cracking_is_not_yielding(ndm, run):
    across = replace(ACROSS, acceleration=ACROSS.acceleration[:300:2], dt=BRIEF.dt)
    records = [BRIEF, across][: ndm - 1]

    def ask(ops):
        _, _, _, material, _, strain = np.reshape(ops.eleResponse(7, "section", 1, "fiberData2"), (-1, 6)).T
        chord = ops.eleResponse(7, "chordRotation")
        return strain[material == 2].max(), -strain[material == 1].min(), chord[1], chord[3] if ndm == 3 else 0

    plain = plain_history(lambda ops: concrete_post(ops, ndm), records, 1.5, ask)
    model = Model("post", tuple(concrete_post(Commands(), ndm)), up="xyz"[ndm - 1], floors=(1, 2))
    shaking = dict(demand=BRIEF) if ndm == 2 else dict(pair=records, direction="xy")
    study = run.compare(
        model, methods=["coupled", "mpa"], scales=1.5, quantity="members", time_step=0.002, **shaking
    )
    at_foot = study.peaks.query("method == 'tha' and location == 71").set_index("quantity").value
    assert (at_foot.bar_strain, at_foot.concrete_strain) == approx(plain.max(axis=0)[:2], rel=0.01)
    assert at_foot.chord_rotation == approx(np.abs(plain[:, 2:]).max(), rel=0.01)
    both = study.extremes.query("method == 'tha' and location == 71").set_index("quantity")[["low", "high"]]
    for name, column in (
        {"chord_rotation": 2}.items() if ndm == 2 else {"chord_rotation_z": 2, "chord_rotation_y": 3}.items()
    ):
        assert both.loc[name].tolist() == approx([plain[:, column].min(), plain[:, column].max()], rel=0.01)

    assert plain[:, 0].max() > 0.002 and study.hinges.yield_strain.tolist() == approx([0.002] * 2, rel=0.05)
    assert not study.peaks.quantity.str.startswith("plastic").any() and "" not in set(study.peaks.quantity)
    assert "bar_strain" not in set(study.peaks.quantity[study.peaks.method == "mpa"])
    assert any("mpa cannot give bar_strain or concrete_strain" in note for note in study.notes)
    assert peaks(study, "coupled", "bar_strain", location=71) == approx(at_foot.bar_strain, rel=0.3)
    assert len(study.plot("hinges").collections) == 4  # the frame and its bars' mark, by THA and by coupled
    with pytest.raises(InputError, match="cracking"):
        run.history(model, BRIEF, quantity="plastic_rotation")


@pytest.mark.slow
def test_coupled_does_not_take_a_faces_opening_for_its_compression(run):
    model = Model("post", tuple(concrete_post(Commands(), 2)), up="y", floors=(1, 2))
    records = [el_centro("ns"), el_centro("ew")]
    study = run.compare(model, records, methods="coupled", scales=[1, 2], quantity="concrete_strain")
    ratios = study.ratios.query("quantity == 'concrete_strain' and location == 71").ratio
    assert ratios.tolist() == approx([1, 1], abs=0.4)  # a fit to both signs gives 1.8
    assert any("strains are rough" in note for note in study.notes)


def assorted(ops=None):
    """One storey on bearings: columns in two pieces, a hinged beam, a cambered brace, a damper and a leaning column."""
    ops = plane(ops)
    points = {1: (0, 0), 2: (6, 0), 11: (0, 0.3), 12: (6, 0.3), 13: (0, 2), 14: (6, 2), 21: (0, 3.8), 22: (6, 3.8)}
    points |= {23: (0, 3.8), 24: (6, 3.8), 30: (3, 2.08), 41: (9, 0.3), 42: (9, 3.8), 43: (9, 3.8), 44: (9, 0.3)}
    for node, point in points.items():
        ops.node(node, *map(float, point))
    for node in (1, 2):
        ops.fix(node, 1, 1, 1)
    ops.fix(44, 0, 1, 0)
    for node in (21, 22):
        ops.mass(node, 20.0, 0.0, 0.0)
    ops.uniaxialMaterial("Steel01", 1, 40.0, 1e5, 0.01)
    ops.uniaxialMaterial("Steel01", 2, 100.0, 1e4, 0.2)
    ops.uniaxialMaterial("Elastic", 3, 1e11)
    ops.uniaxialMaterial("Elastic", 4, 1e-6)
    ops.uniaxialMaterial("ViscousDamper", 5, 1e4, 20.0, 1.0)
    bars = {
        1: (11, 13),
        2: (13, 21),
        3: (12, 14),
        4: (14, 22),
        5: (23, 24),
        6: (11, 12),
        9: (41, 43),
        16: (12, 44),
        17: (22, 42),
    }
    for tag, ends in bars.items():
        ops.element("elasticBeamColumn", tag, *ends, 0.01, 2e8, 2e-4 if tag < 16 else 1e-8, 1)
    for tag, ends in enumerate([(11, 30), (30, 22)], 7):
        ops.element("elasticBeamColumn", tag, *ends, 5e-5, 2e8, 1e-6, 1)
    for tag, ends in enumerate([(21, 23), (22, 24)], 10):
        ops.element("zeroLength", tag, *ends, "-mat", 3, 3, 1, "-dir", 1, 2, 6)
    for tag, ends in enumerate([(1, 11), (2, 12)], 12):
        ops.element("twoNodeLink", tag, *ends, "-mat", 3, 2, 3, "-dir", 1, 2, 3)
    ops.element("twoNodeLink", 14, 12, 21, "-mat", 5, "-dir", 1)
    for tag, ends in ((15, (42, 43)), (18, (44, 41))):
        ops.element("zeroLength", tag, *ends, "-mat", 3, 3, 4, "-dir", 1, 2, 6)
    ops.rayleigh(0.5, 0.0, 0.0, 0.0)
    return ops


ASSORTED = Model("assorted", tuple(assorted()), up="y", floors=(1, 21))


def test_members_are_found_by_geometry_and_behaviour(run):
    study = run.modes(ASSORTED)
    members = study.members.set_index("element")
    kinds = {kind: sorted(rows.index) for kind, rows in members.groupby("kind")}
    assert {kind: kinds[kind] for kind in ("brace", "hinge", "bearing", "damper")} == dict(
        brace=[7, 8], hinge=[10, 11], bearing=[12, 13], damper=[14]
    )
    assert {1, 2, 3, 4, 9} <= set(kinds["column"]) and {5, 6} <= set(kinds["beam"]) and "other" not in kinds
    assert members.member[[1, 2, 3, 4, 7, 8, 10, 11]].tolist() == [1, 1, 3, 3, 7, 7, 5, 5]
    assert members.storey[[1, 5, 6, 10]].tolist() == [1, 1, 0, 1]
    key = [text.get_text() for text in study.plot("model").get_legend().get_texts()]
    assert key == ["Column", "Beam", "Brace", "Hinge", "Bearing", "Damper", "Mass", "Support"]
    assert {"7", "22"} <= {text.get_text() for text in study.plot("model", tags=True).texts}


@pytest.mark.slow
def test_demands_and_the_drift_over_bearings_are_those_of_a_plain_script(run):
    def ask(ops):
        sway = {node: np.array(ops.nodeDisp(node)[:2]) for node in (11, 21, 22)}
        moment = ops.eleResponse(10, "basicForce")[2]
        plastic = ops.eleResponse(10, "material", 3, "strain")[0] - moment / 1e5
        brace = (sway[22] - sway[11]) @ [6, 3.5] / np.hypot(6, 3.5)
        return (
            (sway[21][0] - sway[11][0]) / 3.5,
            sway[11][0],
            plastic,
            moment,
            brace,
            -ops.eleResponse(1, "localForce")[0],
        )

    plain = plain_history(assorted, [BRIEF], 3.0, ask)
    study = run.history(ASSORTED, BRIEF, scales=3, quantity="members", time_step=0.002, histories=True)
    wanted = [("storey_drift_ratio", 1), ("bearing_deformation", 12), ("plastic_rotation", 101), ("moment", 101)]
    wanted += [("brace_deformation", 7), ("axial_force", 11)]
    found = study.peaks.set_index(["quantity", "location"]).value
    assert found[wanted].tolist() == approx(np.abs(plain).max(axis=0), rel=0.01) and found[wanted[2]] > 1e-3
    both = study.extremes.set_index(["quantity", "location"]).loc[wanted[1:]]
    assert both.low.tolist() == approx(plain.min(axis=0)[1:], rel=0.02, abs=1e-5)
    (loop,) = study.plot("loops", location=101).lines
    assert np.abs(loop.get_xydata()).max(axis=0) == approx([found[wanted[2]], found[wanted[3]] / 1e3])


def test_a_panel_zone_is_one_member_whose_spring_is_no_hinge(run):
    ops = plane()
    ring = [(-0.2, 2.7), (0, 2.7), (0.2, 2.7), (0.2, 3), (0.2, 3.3), (-0.2, 3.3)]
    for node, point in enumerate([*ring, ring[0], (0, 0), (4, 3)], 1):
        ops.node(node, *map(float, point), "-mass", 5.0 * (node == 4), 0.0, 0.0)
    ops.fix(8, 1, 1, 1)
    ops.fix(9, 0, 1, 0)
    for tag, ends in enumerate([*pairwise(range(1, 8)), (8, 2), (4, 9)], 1):
        ops.element("elasticBeamColumn", tag, *ends, 0.1, 2e8, 1e-3, 1)
    ops.equalDOF(1, 7, 1, 2)
    ops.uniaxialMaterial("Steel01", 1, 50.0, 1e5, 0.03)
    ops.element("zeroLength", 9, 1, 7, "-mat", 1, "-dir", 6)
    members = run.modes(Model("joint", tuple(ops), up="y", floors=(8, 4))).members
    assert members.kind.tolist() == ["panel"] * 6 + ["column", "beam", "panel"]
    assert members.member.tolist() == [1] * 6 + [7, 8, 1]


def test_element_response_takes_a_list(run):
    moments = element_response("end_moment", [1, 3], "localForce", component=3)
    study = run.history(replace(ASSORTED, responses=(moments,), damping=rayleigh(0.05)), BRIEF, quantity="moment")
    assert peaks(study, "tha", "end_moment") == approx(
        study.peaks.query("quantity == 'moment' and location in (11, 31)").value.to_numpy()
    )


RECORDING = """
model basic -ndm 2 -ndf 3
node 1 0 0; node 2 0 3 -mass 10 0 0; fix 1 1 1 1
geomTransf Linear 1
element elasticBeamColumn 5 1 2 1 2e7 1e-3 1
recorder Node -file top.out -time -node 2 -dof 1 3 disp
recorder Node -file top.out -nodeRange 1 1 -dof 1 reaction
recorder Node -file speed.out -node 2 -dof 1 vel
recorder EnvelopeElement -file forces.out -precision 8 -ele 5 localForce
recorder Drift -file drift.out -iNode 1 -jNode 2 -dof 1 -perpDirn 2
"""


@pytest.mark.slow
def test_a_scripts_own_recorders_become_quantities(run, file):
    """The tip of a cantilever turns by 3/2L of its sway, under a shear of 3EI/L³ of that."""
    model = load_model(file(RECORDING, "post.tcl"), length_unit="m")
    assert "1 column" in dict(model._rows())["Members"]
    study = run.history(model, BRIEF, quantity="recorders")
    found = study.peaks.set_index("quantity").value
    names = ["recorded_disp_3", "recorded_reaction_1", "recorded_localForce_3", "recorded_drift_1"]
    assert (found[names] / found.recorded_disp_1).tolist() == approx([0.5, 6e4 / 27, 6e4 / 9, 1 / 3], rel=1e-4)
    assert any("left out: Node vel" in note for note in study.notes)
    with pytest.raises(InputError, match="no recorder"):
        run.history(ASSORTED, BRIEF, quantity="recorders")


def portal(ridge=0.0, spring=("zeroLength", "-mat", 1, "-dir", 6)):
    """Two columns with low tags, and a roof of two beams with a spring at each knee."""
    ops = plane()
    points = {1: (0, 0), 2: (20, 0), 11: (0, 5), 12: (20, 5), 21: (0, 5), 22: (20, 5), 30: (10, 5 + ridge)}
    for node, point in points.items():
        ops.node(node, *map(float, point), "-mass", 10.0 * (node in (11, 12)), 0.0, 0.0)
    ops.uniaxialMaterial("Steel01", 1, 15.0, 1e5, 0.02)
    ops.uniaxialMaterial("Steel01", 2, 7.5, 5e4, 0.02)
    ops.section("Aggregator", 1, 1, "Mz")
    for tag, ends in enumerate([(1, 11), (2, 12), (21, 30), (30, 22)], 1):
        ops.element("elasticBeamColumn", tag, *ends, 0.1, 2e8, 4e-4, 1)
    for side in (1, 2):
        ops.fix(side, 1, 1, 1)
        ops.equalDOF(10 + side, 20 + side, 1, 2)
        ops.element(spring[0], 4 + side, 10 + side, 20 + side, *spring[1:])
    return Model("portal", tuple(ops), up="y", floors=(1, 11), damping=rayleigh(0.05, periods=(0.5, 0.1)))


def test_a_knees_hinge_is_the_beams_and_a_gables_rafters_are_beams(run):
    members = run.modes(portal(ridge=2.5)).members
    assert members.kind.tolist() == ["column"] * 2 + ["beam"] * 2 + ["hinge"] * 2
    assert members.member.tolist() == [1, 2, 3, 4, 3, 4] and set(members.storey) == {1}


@pytest.mark.slow
@pytest.mark.parametrize(
    "spring", [("zeroLength", "-mat", 2, 2, "-dir", 6, 6), ("zeroLengthSection", 1, "-doRayleigh", 0)]
)
def test_a_hinge_of_two_materials_or_of_a_section_has_the_plastic_rotation_of_its_law(spring, run):
    """At its peak, a bilinear spring has hardened by its plastic rotation times bk/(1 − b)."""
    study = run.history(portal(spring=spring), BRIEF, scales=2, quantity=["plastic_rotation", "moment"])
    rotation, moment = (peaks(study, "tha", name, location=51)[0] for name in ("plastic_rotation", "moment"))
    assert rotation > 1e-3 and moment == approx(15 + rotation * 2e3 / 0.98, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("direction", "xy")
def test_in_3d_a_columns_spring_yields_about_either_horizontal_axis(direction, run):
    ops = Commands()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, height in enumerate([0.0, 0.0, 3.0], 1):
        ops.node(node, 0.0, 0.0, height, "-mass", *[10.0 * (node == 3)] * 2, *[0.0] * 4)
    ops.fix(1, *[1] * 6)
    ops.uniaxialMaterial("Elastic", 1, 1e11)
    ops.uniaxialMaterial("Steel01", 2, 40.0, 1e5, 0.02)
    ops.geomTransf("Linear", 1, 0.0, 1.0, 0.0)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, 1, 1, 2, 2, 1, "-dir", 1, 2, 3, 4, 5, 6)
    ops.element("elasticBeamColumn", 2, 2, 3, 1.0, 2e7, 1e7, 1.0, 1e-3, 1e-3, 1)
    ops.rayleigh(0.5, 0.0, 0.0, 0.0)
    study = run.history(
        Model("post", tuple(ops), up="z", floors=(1, 3)), BRIEF, direction=direction, quantity="plastic_rotation"
    )
    moment = 3 * peaks(study, "tha", "base_shear")
    assert peaks(study, "tha", "plastic_rotation") == approx((moment - 40) * 0.98 / 2e3, rel=1e-3) and moment > 41


def test_twin_bearings_are_in_one_storey_and_a_drift_limit_passes_over_them(run):
    study = run.history(replace(ASSORTED, floors=(1, 11, 21)), BRIEF, limit="storey_drift_ratio=0.01")
    assert study.members.query("kind == 'bearing'").storey.tolist() == [
        1,
        1,
    ] and study.acceptance.location.tolist() == [2]
