"""The members' demands, as responses. A demand at an element's end has the location 10 × element + end."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ground_motions.units import Array

from .forces import FORCES
from .members import Kind, Member, Members
from .properties import Section, is_spring
from .responses import HIDDEN, RATIO, Quantity, Response, Term
from .responses import Kind as ResponseKind

FLEXURAL = Kind.COLUMN, Kind.BEAM, Kind.WALL
MOMENT = "{force} {length}"
# The positions of a frame element's answers. In 3D each pair is for bending about its own z, and then about its y.
ROTATIONS = {2: [(1, 2)], 3: [(1, 2), (3, 4)]}  # at its two ends, in `plasticRotation`
# At its first end, in `localForce`.
END_FORCES = {2: dict(shear=[1], moment=[2]), 3: dict(shear=[1, 2], moment=[5, 4])}
CURVATURES = "kappaZ", "kappaY"
ABOUT = "zy"

Terms = tuple[Term, ...]


def demands(members: Members, wanted: Sequence[str], shaken: Sequence[int]) -> Iterator[Response]:
    """The responses of the `wanted` quantities, for every member that has them. The model is `shaken` along those axes."""
    measures = {
        Quantity.PLASTIC_ROTATION: _plastic_rotations(members),
        Quantity.CHORD_ROTATION: _chord_rotations(members),
        Quantity.CURVATURE: _curvatures(members),
        Quantity.BAR_STRAIN: _strains(members, Quantity.BAR_STRAIN),
        Quantity.CONCRETE_STRAIN: _strains(members, Quantity.CONCRETE_STRAIN),
        Quantity.BRACE_DEFORMATION: _brace_deformations(members),
        Quantity.BEARING_DEFORMATION: _bearing_deformations(members, shaken),
        Quantity.COLUMN_DRIFT_RATIO: _column_drifts(members, shaken),
        Quantity.AXIAL_FORCE: _axial_forces(members),
        Quantity.SHEAR_FORCE: _end_forces(members, Quantity.SHEAR_FORCE),
        Quantity.MOMENT: _end_forces(members, Quantity.MOMENT),
    }
    for quantity, responses in measures.items():
        if quantity in wanted:
            yield from sorted(responses, key=lambda response: (response.quantity == HIDDEN, response.quantity))


def column_drift(members: Members, column: Member, axis: int) -> Terms:
    """The terms of a column's own drift ratio along `axis`."""
    foot, head = sorted((end.joint for end in column.ends), key=lambda node: members.mesh.points[node][members.up])
    height = members.mesh.points[head][members.up] - members.mesh.points[foot][members.up]
    return Term(head, axis, 1 / height), Term(foot, axis, -1 / height)


def has_concrete(members: Members, element: int) -> bool:
    """Whether a frame element has fibres that crack."""
    materials = members.properties.materials
    fibres = (fibre for section in members.properties.of(element).sections for fibre in section.fibres)
    return any(material in materials and materials[material].cracks for _, _, material in fibres)


def _bending(
    quantity: Quantity,
    element: int,
    side: int,
    unit: str,
    kind: ResponseKind,
    about: Mapping[str, Terms],
    ndm: int,
) -> Iterator[Response]:
    """A demand of bending at one end, from its terms `about` each axis. In 3D it comes with the larger of the two."""
    total = kind != "plastic"  # an elastic beam under a span load reports a plastic rotation at rest
    responses = [
        Response(
            quantity.along(axis), 10 * element + side, unit, terms, kind, total, element=element, is_signed=True
        )
        for axis, terms in about.items()
    ]
    if not responses:
        return
    whole = replace(responses[0], quantity=str(quantity), is_signed=ndm < 3)
    yield whole
    if ndm == 3:
        yield from (replace(one, part_of=(whole.quantity, whole.location)) for one in responses)


def _plastic_rotations(members: Members) -> Iterator[Response]:
    """A spring's rotation beyond its initial stiffness, and the same of a frame element.

    Concrete fibres are left out, since their cracking would count as plastic. So are a brace's, which buckles.
    """
    ndm = members.mesh.ndm
    about: dict[str, Terms]
    for element in members.mesh.elements:
        kind = members.kinds[element]
        if has_concrete(members, element):
            continue
        if kind in FLEXURAL and members.properties.of(element).sizes.get("plasticRotation"):
            for side in (1, 2):
                about = {
                    axis: (Term(element, positions[side - 1], 1.0, ("plasticRotation",)),)
                    for axis, positions in zip(ABOUT, ROTATIONS[ndm], strict=False)
                }
                yield from _bending(Quantity.PLASTIC_ROTATION, element, side, "rad", "plastic", about, ndm)
        elif kind in (Kind.HINGE, Kind.PANEL):
            about = {
                axis: rotation + tuple(term._replace(factor=-1 / stiffness) for term in moment)
                for axis, rotation, moment, stiffness in _spring_bending(members, element)
                if stiffness > 0
            }
            yield from _bending(Quantity.PLASTIC_ROTATION, element, 1, "rad", "plastic", about, ndm)


def _spring_bending(members: Members, spring: int) -> Iterator[tuple[str, Terms, Terms, float]]:
    """Each axis that a spring bends about, with its rotation, its moment, and its initial stiffness if it can yield."""
    for axis, positions, material in members.bending(spring):
        rotation = (Term(spring, positions[0], 1.0, ("basicDeformation",)),)
        moment = tuple(Term(spring, position, 1.0, ("basicForce",)) for position in positions)
        yield axis, rotation, moment, 0.0 if material.is_linear else material.stiffness
    for section in members.properties.of(spring).sections:
        for axis, name in zip(ABOUT, CURVATURES, strict=True):
            for term in _deformation(spring, section, name):
                moment = (term._replace(request=(*section.words, "force")),)
                yield axis, (term,), moment, section.stiffnesses[term.position] if section.stiffnesses else 0.0


def _chord_rotations(members: Members) -> Iterator[Response]:
    """Each end's rotation from the chord between the member's joints, so with that of its hinges."""
    mesh = members.mesh
    for member in members.lines:
        first, last = (end.joint for end in member.ends)
        bends = all(
            not is_spring(kind) and "truss" not in kind
            for kind in (members.types.get(one, "") for one in member.elements)
        )
        if (
            member.kind not in FLEXURAL
            or not bends
            or min(mesh.ndf[first], mesh.ndf[last]) < 3 * (mesh.ndm - 1)
            or mesh.ndm < 2
        ):
            continue
        chord = np.append(mesh.points[last] - mesh.points[first], 0.0)[:3]
        for end in member.ends:
            about = {}
            for name, axis in _bending_axes(members, end.element).items():
                # The chord's rotation for a unit shift of its last end.
                turned = np.cross(axis, chord) / (chord @ chord)
                terms = [Term(end.joint, dof, factor) for dof, factor in _rotation_dofs(axis, mesh.ndm)]
                for dof in range(mesh.ndm):
                    terms += [Term(last, dof, -turned[dof]), Term(first, dof, turned[dof])]
                about[name] = tuple(term for term in terms if abs(term.factor) > 1e-12 / mesh.size)
            yield from _bending(
                Quantity.CHORD_ROTATION, end.element, end.side, "rad", "deformation", about, mesh.ndm
            )


def _bending_axes(members: Members, element: int) -> dict[str, Array]:
    """The axes that a frame element bends about, by their names."""
    if members.mesh.ndm == 2:
        return {"z": np.array([0.0, 0.0, 1.0])}
    if not (axes := members.properties.of(element).axes):
        return {}
    return {"z": np.cross(axes[0], axes[1]), "y": np.array(axes[1])}


def _rotation_dofs(axis: Array, ndm: int) -> list[tuple[int, float]]:
    return [(2, 1.0)] if ndm == 2 else list(enumerate(axis.tolist(), 3))


def _end_sections(members: Members) -> Iterator[tuple[int, int, Section]]:
    """Each element of a column, a beam or a wall that has sections, with each of its sides and the section there."""
    for element in members.of_kind(*FLEXURAL):
        for side, section in enumerate(members.properties.of(element).sections, 1):
            yield element, side, section


def _deformation(element: int, section: Section, name: str, factor: float = 1.0) -> Terms:
    """The term of one of a section's deformations, if it has that one."""
    if name not in section.components:
        return ()
    return (Term(element, section.components.index(name), factor, (*section.words, "deformation")),)


def _curvatures(members: Members) -> Iterator[Response]:
    ndm = members.mesh.ndm
    for element, side, section in _end_sections(members):
        about = {
            axis: _deformation(element, section, name)
            for axis, name in zip(ABOUT, CURVATURES, strict=True)
            if name in section.components
        }
        yield from _bending(Quantity.CURVATURE, element, side, "1/{length}", "deformation", about, ndm)
    for element in members.of_kind(Kind.WALL):
        if members.properties.of(element).sizes.get("Curvature"):
            about = {"z": (Term(element, 0, 1.0, ("Curvature",)),)}
            yield from _bending(Quantity.CURVATURE, element, 1, "1/{length}", "deformation", about, ndm=2)


def _strains(members: Members, quantity: Quantity) -> Iterator[Response]:
    """The bars' largest tension or the concrete's largest compression, at the ends of each element that has concrete.

    A fibre's strain is ε₀ − y·κz + z·κy. Each of the outermost is a response, and the first stands for them all.
    """
    materials = members.properties.materials
    of_concrete = quantity is Quantity.CONCRETE_STRAIN
    sign = -1.0 if of_concrete else 1.0

    def outermost(element: int, side: int, fibres: list[Terms], yields_at: float) -> Iterator[Response]:
        location = 10 * element + side
        for index, terms in enumerate(fibres):
            whole = Response(
                str(quantity), location, RATIO, terms, "strain", True, element=element, yields_at=yields_at
            )
            yield replace(whole, quantity=HIDDEN, part_of=(whole.quantity, location)) if index else whole

    for element, side, section in _end_sections(members):
        own = [
            fibre
            for fibre in section.fibres
            if fibre[2] in materials and materials[fibre[2]].cracks == of_concrete
        ]
        if own and has_concrete(members, element):
            fibres = [
                _deformation(element, section, "eps", sign)
                + _deformation(element, section, "kappaZ", -sign * y)
                + _deformation(element, section, "kappaY", sign * z)
                for y, z, _ in own
            ]
            yields_at = 0.0 if of_concrete else min(materials[fibre[2]].yields_at for fibre in own)
            yield from outermost(element, side, fibres, yields_at)
    for element in members.of_kind(Kind.WALL):
        if count := members.properties.of(element).sizes.get("Fiber_Strain"):
            places = range(count) if of_concrete else _reinforced(members, element, count)
            fibres = [
                (Term(element, position, sign, ("Fiber_Strain",)),) for position in (*places[:1], *places[-1:])
            ]
            yield from outermost(element, 1, fibres, 0.0)


def _reinforced(members: Members, wall: int, count: int) -> Sequence[int]:
    """Which of the `count` fibres of an MVLEM wall have bars."""
    command = next(one for one in members.model.commands if one[0] == "element" and one[2] == wall)
    ratios = command[command.index("-rho") + 1 :][:count] if "-rho" in command else [1] * count
    return [position for position, ratio in enumerate(ratios) if ratio]


def _brace_deformations(members: Members) -> Iterator[Response]:
    """How far each brace's ends move apart. Its location is the member's number."""
    points = members.mesh.points
    for brace in (member for member in members.lines if member.kind is Kind.BRACE):
        first, last = (end.joint for end in brace.ends)
        along = (points[last] - points[first]) / np.linalg.norm(points[last] - points[first])
        terms = tuple(
            Term(node, dof, sign * share)
            for node, sign in ((last, 1), (first, -1))
            for dof, share in enumerate(along.tolist())
        )
        name = str(Quantity.BRACE_DEFORMATION)
        yield Response(name, brace.number, "{length}", terms, total=True, element=brace.number, is_signed=True)


def _named_axes(members: Members, quantity: Quantity, shaken: Sequence[int]) -> dict[int, str]:
    """The name of a quantity along each horizontal axis that is shaken."""
    across = [axis for axis in shaken if axis != members.up or members.mesh.ndm == 1]
    return {axis: quantity.along("xyz"[axis] if len(shaken) > 1 else "") for axis in across}


def _bearing_deformations(members: Members, shaken: Sequence[int]) -> Iterator[Response]:
    """How far each bearing's second node slides from its first. Its location is the element."""
    for axis, name in _named_axes(members, Quantity.BEARING_DEFORMATION, shaken).items():
        for bearing in filter(members.slides, members.of_kind(Kind.BEARING)):
            first, last = members.mesh.elements[bearing][:2]
            terms = Term(last, axis), Term(first, axis, -1.0)
            yield Response(name, bearing, "{length}", terms, element=bearing, is_signed=True)


def _column_drifts(members: Members, shaken: Sequence[int]) -> Iterator[Response]:
    for axis, name in _named_axes(members, Quantity.COLUMN_DRIFT_RATIO, shaken).items():
        for column in (member for member in members.lines if member.kind in (Kind.COLUMN, Kind.WALL)):
            terms = column_drift(members, column, axis)
            yield Response(name, column.number, RATIO, terms, element=column.number, is_signed=True)


def _force(name: str, element: int, side: int, unit: str, *terms: Term) -> Response:
    return Response(name, 10 * element + side, unit, terms, "force", True, element=element, is_signed=True)


def _axial_forces(members: Members) -> Iterator[Response]:
    """The force along each member at its ends, with tension positive. A truss has only its first."""
    name = str(Quantity.AXIAL_FORCE)
    for member in members.lines:
        for end in member.ends:
            sizes = members.properties.of(end.element).sizes
            if count := sizes.get("localForce"):
                term = Term(
                    end.element, (end.side - 1) * count // 2, 1.0 if end.side == 2 else -1.0, ("localForce",)
                )
                yield _force(name, end.element, end.side, "{force}", term)
            elif sizes.get("Curvature") and members.mesh.ndm == 2:  # an upright wall, whose first node is its foot
                term = Term(end.element, 3 * end.side - 2, 1.0 if end.side == 2 else -1.0, FORCES)
                yield _force(name, end.element, end.side, "{force}", term)
            elif sizes.get("axialForce") and end is member.ends[0]:
                yield _force(name, end.element, 1, "{force}", Term(end.element, 0, 1.0, ("axialForce",)))


def _end_forces(members: Members, quantity: Quantity) -> Iterator[Response]:
    """The shears or the moments that act on each member's ends, in its own axes; and the hinges' moments.

    A moment is given wherever a plastic rotation is, so that the two make a loop.
    """
    ndm = members.mesh.ndm
    is_moment = quantity is Quantity.MOMENT
    ends = {(end.element, end.side) for member in members.lines if member.kind in FLEXURAL for end in member.ends}
    if is_moment:
        ends |= {(element, side) for element, side, _ in _end_sections(members)}
    for element, side in sorted(ends):
        if members.properties.of(element).sizes.get("localForce") == 6 * (ndm - 1) > 0:
            positions = END_FORCES[ndm]["moment" if is_moment else "shear"]
            for axis, position in zip(ABOUT if is_moment else "yz", positions, strict=False):
                term = Term(element, position + 3 * (ndm - 1) * (side - 1), 1.0, ("localForce",))
                yield _force(
                    quantity.along(axis * (ndm == 3)), element, side, MOMENT if is_moment else "{force}", term
                )
    for wall, side in sorted(ends):
        # An MVLEM wall gives its forces in the global axes.
        if ndm == 2 and members.properties.of(wall).sizes.get("Curvature"):
            term = Term(wall, 3 * (side - 1) + (2 if is_moment else 0), 1.0, FORCES)
            yield _force(str(quantity), wall, side, MOMENT if is_moment else "{force}", term)
    if not is_moment:
        return
    for spring in members.of_kind(Kind.HINGE, Kind.PANEL):
        for axis, _, moment, _ in _spring_bending(members, spring):
            yield _force(quantity.along(axis * (ndm == 3)), spring, 1, MOMENT, *moment)
