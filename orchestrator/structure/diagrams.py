"""How a structure's pushovers are measured: by its control node, or by its whole deformed shape."""

from ground_motions import InputError

from ..post import diagrams
from ..post.capacity import Diagram, Pattern
from .dynamics import Dynamics


class Diagrams:
    """The diagrams that turn pushovers along one `axis` into capacity curves.

    `control` is the control node's entry in a vector over the model, or None if the model has no such node.
    """

    def __init__(self, dynamics: Dynamics, axis: int) -> None:
        model = dynamics.model
        self._mass = dynamics.mass
        self._influence = dynamics.influences[axis]
        self._iota = dynamics.mesh.along(axis)
        node = model.floors[-1] if model.control is None and model.floors else model.control
        if node is not None and (node, axis) not in dynamics.mesh.row:
            raise InputError(f"The model has no node {node} to control. Check its tag.")
        self.control = None if node is None else dynamics.mesh.row[node, axis]

    def equivalent(self, reference: Pattern | None = None) -> Diagram:
        """The equivalent oscillator of the pushed pattern, or of `reference`, with D read at the control node."""
        return diagrams.equivalent(self._iota, self.control, reference)

    def modal(self) -> Diagram:
        """The equivalent oscillator of the pushed pattern, with its modal coordinate as D."""
        return diagrams.equivalent(self._iota, None)

    def representative(self) -> Diagram:
        """Ohsaki and Zhang's diagram, which takes the deformed shape at each step as a mode."""
        return diagrams.representative(self._mass, self._influence)

    def moves_control(self, pattern: Pattern) -> bool:
        """Whether there is a control node, and `pattern` moves it."""
        return self.control is not None and diagrams.moves_control(pattern, self._iota, self.control)

    def control_per_unit(self, pattern: Pattern) -> float:
        """The control displacement for a D of 1, which is |Γφ| there; or 1, where no control moves and D serves."""
        return abs(float(pattern.shape[self.control])) if self.moves_control(pattern) else 1.0
