"""One file a paper. Each regenerates its tables and figures, and checks them against `published`."""

import warnings
from contextlib import ExitStack, closing
from typing import Any

from ground_motions import ModalpushWarning
from ground_motions.errors import Cause, choose
from ground_motions.files import FilePath

from ..execution.workers import Workers
from ..plots.style import house_style
from ..structure import Settings
from ..study.saving import writable
from . import chopra_goel, ohsaki_zhang, seraj, zhang_ohsaki_uchida
from .sheet import Paper

PAPERS = {
    "chopra-goel": chopra_goel,
    "ohsaki-zhang": ohsaki_zhang,
    "zhang-ohsaki-uchida": zhang_ohsaki_uchida,
    "seraj": seraj,
}


def paper(
    name: str,
    out: FilePath | None = None,
    *,
    workers: int | None = None,
    cluster: Any = None,
    store: FilePath | None = None,
) -> Paper:
    """Regenerate "chopra-goel", "ohsaki-zhang", "zhang-ohsaki-uchida" or "seraj", and save it in `out` if given.

    The result is a `Study` whose tables are `check`, `table_1`, …, and each figure's data, `figure_01`, …. Its
    `figures` holds the matplotlib figures under the same names.

    >>> "table_1" in paper("seraj").tables
    True
    """
    module = choose("paper", name, PAPERS)
    settings = Settings(workers=workers)
    folder = out and writable(out)
    with ExitStack() as stack:
        caught = stack.enter_context(warnings.catch_warnings(record=True))
        warnings.simplefilter("always", ModalpushWarning)
        pool = cluster or stack.enter_context(closing(Workers(settings.workers or 1, settings.timeout)))
        sheet = Paper.blank(module.TITLE, {"workers": settings.workers, "cluster": pool, "store": store})
        with house_style():
            module.regenerate(sheet)
    doubts = [one.message.args[0] for one in caught if isinstance(one.message, ModalpushWarning)]
    # To use modes with little of the mass is the papers' own choice.
    kept = [doubt for doubt in doubts if getattr(doubt, "cause", None) is not Cause.MISSING_MASS]
    sheet.notes += dict.fromkeys(map(str, kept))
    sheet.finish()
    if folder:
        sheet.save(folder)
    return sheet
