"""`report.html`: one file that needs no network. The template escapes every name."""

from pathlib import Path

from jinja2 import Environment, PackageLoader

from ground_motions.errors import Doubt

from ..post.briefs import brief, title
from ..post.results import Results, StudyKind, kind_of
from .blocks import cells
from .sections import of_paper, of_study
from .verdict import caveats, verdict

TEMPLATES = Environment(
    loader=PackageLoader("orchestrator.report", "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


def report(study: Results, out: Path) -> str:
    """The page of a study. `out` is the folder in which a paper's figures lie."""
    sections = of_paper(study, out) if kind_of(study) is StudyKind.PAPER else of_study(study)
    return TEMPLATES.get_template("page.html").render(
        title=title(study),
        verdict=verdict(study),
        doubts=[*caveats(study), *(note for note in study.notes if isinstance(note, Doubt))],
        sections=[section for section in sections if section.table or section.images or section.kept],
        notes=[note for note in study.notes if not isinstance(note, Doubt)],
        settings={
            name: value
            for name, value in study.settings.items()
            if value not in (None, "", []) and name != "captions"
        },
        versions=study.versions,
    )


def card(study: Results) -> str:
    """What a notebook shows."""
    parts = dict(
        title=title(study), table=cells(study, brief(study), most=40), notes=study.notes, tables=list(study.tables)
    )
    return TEMPLATES.get_template("card.html").render(parts)
