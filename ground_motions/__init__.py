"""What shakes: records, file formats, design and response spectra, oscillators and artificial motions.

Everything here is in metres and seconds, and knows nothing of OpenSees.
"""

from .artificial import artificial_motions
from .codes import design_spectrum, fit_tail
from .design import DesignSpectrum, read_spectrum, tabulated_spectrum
from .errors import InputError, ModalpushWarning
from .files import read_record, read_records, write_record
from .library import el_centro, p695
from .record import Record
from .sdf import Oscillator, ductility_spectrum
from .units import G

__all__ = [
    "DesignSpectrum",
    "G",
    "InputError",
    "ModalpushWarning",
    "Oscillator",
    "Record",
    "artificial_motions",
    "design_spectrum",
    "ductility_spectrum",
    "el_centro",
    "fit_tail",
    "p695",
    "read_record",
    "read_records",
    "read_spectrum",
    "tabulated_spectrum",
    "write_record",
]
