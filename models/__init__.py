"""What is shaken: the `Model` type, its responses, and builders that emit OpenSees commands.

Nothing here runs an analysis.
"""

from .arches import arch, arch2008, arch_truss
from .concrete import rc_frame
from .damping import Damping, modal_damping, rayleigh
from .domes import dome
from .frames import Storey, steel_frame
from .model import Model
from .responses import Response, displacement, drift, element_response
from .sac import sac3, sac9, sac20

__all__ = [
    "Damping",
    "Model",
    "Response",
    "Storey",
    "arch",
    "arch2008",
    "arch_truss",
    "displacement",
    "dome",
    "drift",
    "element_response",
    "modal_damping",
    "rayleigh",
    "rc_frame",
    "sac3",
    "sac9",
    "sac20",
    "steel_frame",
]
