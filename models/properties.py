"""What OpenSees says of a model's elements and materials, by which its members are found and measured."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from .commands import Command
from .damping import is_dashpot


class Material(NamedTuple):
    """How a uniaxial material behaves when it is stretched.

    Attributes:
        stiffness: its initial one.
        is_linear: whether it keeps that, as far as any member could be stretched.
        weakens: whether it loses a fifth of its strength on the way.
        cracks: whether it is far weaker in tension than in compression, as concrete is.
        yields_at: the strain at which it has left its initial line by 0.2%, less that offset.
    """

    stiffness: float
    is_linear: bool
    weakens: bool
    cracks: bool
    yields_at: float


class Section(NamedTuple):
    """The section at one end of a frame element.

    Attributes:
        number: its place along the element, from 1; or 0 for the only section of a spring.
        components: OpenSees's names for its deformations, such as "eps" and "kappaZ", in their order.
        fibres: the outermost of each material, as y, z and the material's tag. y and z are from its centroid.
        stiffnesses: a spring's, one for each of the `components`.
    """

    number: int
    components: list[str]
    fibres: list[tuple[float, float, int]]
    stiffnesses: Sequence[float] = ()

    @property
    def words(self) -> tuple[str | int, ...]:
        """How a request names it."""
        return ("section", self.number) if self.number else ("section",)


class Element(NamedTuple):
    """One element's answers. Whatever it does not answer is empty.

    Attributes:
        axes: its own x and y, as unit vectors in three dimensions.
        directions: a spring's, from 0. The first three are along its axes, and the others about them.
        materials: a spring's, one for each direction.
        sections: a frame element's two end sections, or a spring's one.
        sizes: how many values it gives for each request, whose words are joined by spaces.
    """

    axes: list[list[float]]
    directions: list[int]
    materials: list[int]
    sections: list[Section]
    sizes: dict[str, int]


UNKNOWN = Element([], [], [], [], {})


class Properties(NamedTuple):
    """The `elements` and `materials` that were asked, by their tags."""

    elements: dict[int, Element]
    materials: dict[int, Material]

    def of(self, element: int) -> Element:
        return self.elements.get(element, UNKNOWN)

    def to_json(self) -> str:
        return json.dumps(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Properties":
        elements, materials = json.loads(text)
        return cls(
            {int(tag): _element(Element(*fields)) for tag, fields in elements.items()},
            {int(tag): Material(*fields) for tag, fields in materials.items()},
        )


def element_types(commands: tuple[Command, ...]) -> dict[int, str]:
    """The type of each element that a command makes, in small letters."""
    return {command[2]: str(command[1]).lower() for command in commands if command[0] == "element"}


def is_spring(element_type: str) -> bool:
    """Whether an element of this type has a material or a section for each direction, whatever its length."""
    return element_type.startswith(("zerolength", "twonodelink", "coupledzerolength"))


def dashpot_materials(commands: tuple[Command, ...]) -> set[int]:
    """The tags of the materials that resist velocity, and of those that are made of such."""
    found: set[int] = set()
    for command in commands:
        combines = command[0] == "uniaxialMaterial" and command[1] in ("Parallel", "Series", "MinMax")
        parts = command[3:4] if combines and command[1] == "MinMax" else command[3:]
        if is_dashpot(command) or (combines and found & {part for part in parts if isinstance(part, int)}):
            found.add(command[2])
    return found


def _element(raw: Any) -> Element:
    element: Element = raw._replace(sections=[Section(*fields) for fields in raw.sections])
    return element
