"""What OpenSees itself warns of while a script runs."""

import re
import sys
from contextlib import suppress
from pathlib import Path

# OpenSees has no levels of message, so its warnings are known by their words. Its banners have none of them.
WARNING = re.compile(
    r"(?i)warn|error|ignor|invalid|unknown|cannot|can't|could not|not found|not in |does not exist|insufficient"
)
# These tell of a step that is tried again, or of a solver's defaults, and nothing of the model.
ROUTINE = re.compile(
    r"(?i)default|converge|norm|analyze|solveCurrentStep|::update\b|failed in|compatible|deprecat|recorder|eigen|specified"
    r"|can't set|no longer|very slow"
)


class OpenSeesLog:
    """Follows the `file` that all this process's output goes to."""

    def __init__(self, file: Path) -> None:
        self.file = file.open("rb")

    def skip(self) -> None:
        """Pass over all that has been printed so far, which is the script's own."""
        _flush()
        self.file.seek(0, 2)

    def warnings(self) -> tuple[str, ...]:
        """The distinct warnings among the lines that have been printed since."""
        _flush()
        lines = (" ".join(line.split()) for line in self.file.read(20_000).decode(errors="replace").splitlines())
        return tuple(
            dict.fromkeys(line[:200] for line in lines if WARNING.search(line) and not ROUTINE.search(line))
        )


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, ValueError, OSError):  # a script may have closed or replaced it
            stream.flush()
