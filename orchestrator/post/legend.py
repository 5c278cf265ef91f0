"""How a method is shown in plots and reports."""

import zlib
from typing import NamedTuple

PUSHOVER = "pushover"  # what the `method` column holds for a pushover that serves no method


class Legend(NamedTuple):
    """A method's `title`, the number of its `colour` in the palette or None for black, and matplotlib's `dashes`."""

    title: str
    colour: int | None
    dashes: str = "-"

    @classmethod
    def plain(cls, label: str) -> "Legend":
        """The legend of a method of which only the `label` is known. The same label always has the same colour."""
        name, colon, _ = label.partition(":")
        title = "Pushover" if label == PUSHOVER else label
        return cls(title, zlib.crc32(name.lower().encode()), ":" if colon else "-")

    def checked(self) -> "Legend":
        """The legend of this method's estimates once spot checks have corrected them."""
        return self._replace(title=f"{self.title} with spot checks", dashes="--")
