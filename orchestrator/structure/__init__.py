"""A model under study. It asks the driver for each analysis once, and keeps the result for every method to read."""

from .settings import Settings
from .structure import Structure

__all__ = ["Settings", "Structure"]
