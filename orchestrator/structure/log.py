"""What a study did, assumed and left out."""

from dataclasses import dataclass, field
from typing import Any

from ground_motions.errors import warn


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    runs: dict[tuple[Any, ...], dict[str, Any]] = field(default_factory=dict)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """A note that the user should not miss."""
        if text not in self.notes:
            warn(text)
        self.note(text)

    def run(self, analysis: str, status: str = "ok", retries: int = 0, message: str = "", **of: Any) -> None:
        """A row of the `runs` table. It replaces an earlier one `of` the same motion and scale, or pattern."""
        row = {"analysis": analysis, **of, "status": status, "retries": retries, "message": message}
        self.runs[analysis, *of.values()] = row

    def unfinished(self, scale: float) -> set[str]:
        """The motions whose THA at this scale has run and given no result."""
        runs = (run for run in self.runs.values() if run["analysis"] == "tha" and run["scale"] == scale)
        return {run["motion"] for run in runs if run["status"] != "ok"}
