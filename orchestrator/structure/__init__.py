"""One model under study. It asks for each analysis once, and keeps the result for every method to read."""

from .settings import Settings
from .structure import Structure, opened

__all__ = ["Settings", "Structure", "opened"]
