"""Static pushover procedures against nonlinear time-history analysis, for any OpenSees model.

    import modalpush

    study = modalpush.compare(modalpush.sac9(), modalpush.el_centro(), methods=[modalpush.MPA(), "coupled"])
    study.summary

This package gives every public name of `ground_motions`, `models`, `orchestrator` and `orchestrator.post`.
"""

# isort: off
import orchestrator  # it comes first, since it checks that no file of the user's hides the other two
import orchestrator.post
import ground_motions
import models

# isort: on
from ground_motions import *
from models import *
from orchestrator import *
from orchestrator.post import *

__all__ = []
__all__ += ground_motions.__all__
__all__ += models.__all__
__all__ += orchestrator.__all__
__all__ += orchestrator.post.__all__
