"""Asking OpenSees about a model's elements and materials.

Some elements end the process when they are asked what they do not know, so each kind is asked only its own requests.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ground_motions.units import Array
from models import Model
from models.properties import Element, Material, Properties, Section, dashpot_materials, element_types, is_spring

from ..post.strength import is_weakened
from .analysis import Analysis, Run
from .domain import Domain
from .gravity_cache import under_gravity

FRAME_REQUESTS = "localForce", "plasticRotation", "integrationPoints"
WALL_REQUESTS = "Curvature", "Fiber_Strain"
# How far a material is stretched: a fibre, a spring that turns in rad, and one that slides as a share of the model's size.
FIBRE_STRAIN = 0.02
SPRING_ROTATION = 0.15
SPRING_TRAVEL = 0.1
SWEEP = np.geomspace(1e-7, 1, 120)  # of that reach
CRACKS = 0.3  # of its strength in compression, under which a material's in tension is that of concrete
OFFSET = 0.002  # the usual one for a proof stress
BEARINGS = np.linspace(0, 2 * np.pi, 16, endpoint=False) + 1e-3  # in which a section's outermost fibres are sought

Request = tuple[int, tuple[Any, ...]]  # an element, and the words of a request


@dataclass(frozen=True, eq=False)
class Questions(Analysis):
    """The `Properties` of a model, as JSON in the array `properties`.

    Springs are always asked. The other elements are asked only for their `demands`, and for any further `requests`.
    """

    model: Model
    demands: bool = False
    requests: tuple[Request, ...] = ()

    starts_from_gravity = True

    def run(self, folder: Path) -> Run:
        found = properties(under_gravity(self.model), folder if self.demands else None, self.requests)
        return Run(arrays={"properties": np.frombuffer(found.to_json().encode(), np.uint8)})


def properties(domain: Domain, folder: Path | None = None, requests: tuple[Request, ...] = ()) -> Properties:
    """The properties of the springs; and of the members too, if there is a `folder` for a recorder to write in.

    Elements hold copies of their materials, so testing those leaves the domain as it was.
    """
    ops = domain.ops
    present = set(ops.getEleTags())
    types = {tag: kind for tag, kind in element_types(domain.model.commands).items() if tag in present}
    points = [ops.nodeCoord(node) for node in domain.ndf]
    ndm = max(map(len, points))
    elements = {tag: _spring(ops, tag, ndm) for tag, kind in types.items() if is_spring(kind)}
    if folder:
        elements |= _members(domain, types, folder, ndm)
        sectioned = [tag for tag, kind in types.items() if kind == "zerolengthsection"]
        for tag, components in _section_components(domain, sectioned, 0, folder).items():
            stiffness = np.reshape(ops.eleResponse(tag, "section", "stiffness"), (-1, len(components) or 1))
            section = Section(0, components, _outer_fibres(ops, tag, 0, ndm), np.diag(stiffness).tolist())
            elements[tag] = elements[tag]._replace(sections=[section])
    for tag, words in requests:
        if tag in present:
            element = elements.setdefault(tag, Element([], [], [], [], {}))
            element.sizes[" ".join(map(str, words))] = len(ops.eleResponse(tag, *words))

    size = float(np.ptp([[*point, 0.0, 0.0][:ndm] for point in points], axis=0).max()) or 1 / domain.model.metres
    reaches: dict[int, float] = {}
    for element in elements.values():
        reaches |= {fibre[2]: FIBRE_STRAIN for section in element.sections for fibre in section.fibres}
        for direction, material in zip(element.directions, element.materials, strict=True):
            reaches[material] = SPRING_ROTATION if direction >= 3 else SPRING_TRAVEL * size
    uniaxial = {command[2] for command in domain.model.commands if command[0] == "uniaxialMaterial"}
    tested = uniaxial - dashpot_materials(domain.model.commands)
    return Properties(
        elements, {tag: _material(ops, tag, reach) for tag, reach in reaches.items() if tag in tested}
    )


def _spring(ops: Any, tag: int, ndm: int) -> Element:
    """A spring's axes and materials. In a plane, a zeroLength calls its rotation 6 and a twoNodeLink calls it 3."""
    directions = [round(value) - 1 for value in ops.eleResponse(tag, "directions")]
    materials = [round(value) for value in ops.eleResponse(tag, "materials")]
    if len(materials) != len(directions):
        directions = materials = []
    if ndm == 2:
        directions = [5 if direction == 2 else direction for direction in directions]
    axes = [ops.eleResponse(tag, name) for name in ("xaxis", "yaxis")]
    return Element(axes if all(axes) else np.eye(3)[:2].tolist(), directions, materials, [], {})


def _members(domain: Domain, types: dict[int, str], folder: Path, ndm: int) -> dict[int, Element]:
    """The answers of the frame elements, the walls and the trusses."""
    ops = domain.ops
    elements = {}
    for tag, kind in types.items():
        is_frame = bool(re.search("beam|frame", kind)) and len(ops.eleNodes(tag)) == 2
        requests: tuple[str, ...] = ()
        if is_frame:
            requests = FRAME_REQUESTS
        elif "mvlem" in kind:
            requests = WALL_REQUESTS
        elif "truss" in kind:
            requests = ("axialForce",)
        sizes = {request: len(ops.eleResponse(tag, request)) for request in requests}
        axes = [ops.eleResponse(tag, name) for name in ("xaxis", "yaxis")] if is_frame and ndm == 3 else []
        if sizes:
            elements[tag] = Element(axes if all(axes) else [], [], [], [], sizes)

    ends = {
        tag: (1, one.sizes["integrationPoints"])
        for tag, one in elements.items()
        if one.sizes.get("integrationPoints")
    }
    components = {}
    for number in {number for numbers in ends.values() for number in numbers}:
        tags = [tag for tag, numbers in ends.items() if number in numbers]
        components[number] = _section_components(domain, tags, number, folder)
    for tag, numbers in ends.items():
        sections = [Section(n, components[n].get(tag, []), _outer_fibres(ops, tag, n, ndm)) for n in numbers]
        elements[tag] = elements[tag]._replace(sections=sections)
    return elements


def _section_components(domain: Domain, tags: list[int], number: int, folder: Path) -> dict[int, list[str]]:
    """The names of the deformations of these elements' section of that `number`. Only an XML recorder tells them."""
    if not tags:
        return {}
    file = folder / "sections.xml"
    domain.ops.recorder("Element", "-xml", str(file), "-ele", *tags, *Section(number, [], []).words, "deformation")
    domain.ops.record()
    domain.ops.remove("recorders")
    found = {}
    for output in file.read_text().split("<ElementOutput")[1:]:
        if tag := re.search(r'eleTag="(\d+)"', output):
            found[int(tag[1])] = re.findall(r"<ResponseType>(\w+)", output)
    return found


def _outer_fibres(ops: Any, tag: int, number: int, ndm: int) -> list[tuple[float, float, int]]:
    """The outermost fibres of each material of a section, measured from its centroid."""
    words = Section(number, [], []).words
    data = np.array(ops.eleResponse(tag, *words, "fiberData2"))
    if not len(data) or len(data) % 6:
        return []
    fibres = data.reshape(-1, 6)
    centroid = [*ops.eleResponse(tag, *words, "centroid"), 0.0, 0.0][:2]
    places: Array = (fibres[:, :2] - centroid) * [1, ndm == 3]
    outermost = []
    for material in np.unique(fibres[:, 3]):
        own = places[fibres[:, 3] == material]
        corners = np.unique(own[(own @ [np.cos(BEARINGS), np.sin(BEARINGS)]).argmax(axis=0)], axis=0)
        outermost += [(y, z, int(material)) for y, z in corners.tolist()]
    return outermost


def _material(ops: Any, tag: int, reach: float) -> Material:
    """A material's behaviour, when it is stretched to `reach` and then as far the other way."""
    ops.testUniaxialMaterial(tag)
    strains = reach * SWEEP

    def stresses_at(path: Array) -> Array:
        stresses = []
        for strain in path.tolist():
            ops.setStrain(strain)
            stresses.append(ops.getStress())
        return np.nan_to_num(stresses)

    first = stresses_at(-strains[:1])[0]  # it may resist only one way
    pulled = stresses_at(strains)
    pushed = -stresses_at(np.concatenate([strains[::-10], -strains[::4], [-reach]]))
    stiffness = float(max(-first, pulled[0]) / strains[0])
    is_linear = np.allclose([*pulled, pushed[-1]], stiffness * np.append(strains, reach), rtol=0.01, atol=0)
    yielded = np.flatnonzero(pulled < stiffness * (strains - OFFSET))
    return Material(
        stiffness=stiffness,
        is_linear=bool(is_linear),
        weakens=bool(is_weakened(pulled[-1], pulled.max())),
        cracks=bool(pulled.max() < CRACKS * pushed.max()),
        yields_at=float(pulled[yielded[0] - 1] / stiffness) if len(yielded) and stiffness else 0.0,
    )
