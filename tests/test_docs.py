"""The manual's examples run as written."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import ground_motions
import models
import orchestrator
import orchestrator.post

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# `console` blocks are too long to run.
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples(page, cli, tmp_path, monkeypatch):
    shutil.copy(ROOT / "docs/frame.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        for line in code.splitlines() * (language == "sh"):
            status, _, errors = cli(*shlex.split(line, comments=True)[1:])
            assert status == 0, errors


def test_links_lead_somewhere_and_every_public_name_is_in_the_reference():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    names = [
        name for package in (ground_motions, models, orchestrator, orchestrator.post) for name in package.__all__
    ]
    assert [name for name in names if f"`{name}`" not in reference] == []
