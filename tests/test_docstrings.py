"""Every public function has an example in its docstring, and it runs as written."""

import doctest
import inspect
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ground_motions
import models
import orchestrator
import orchestrator.post

PACKAGES = ground_motions, models, orchestrator, orchestrator.post
PUBLIC = {name: getattr(package, name) for package in PACKAGES for name in package.__all__}
MARKS = dict.fromkeys([*orchestrator.__all__, "p695", "artificial_motions"], pytest.mark.slow)
MARKS["paper"] = [pytest.mark.slow, pytest.mark.whole]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=MARKS.get(name, ())) for name in PUBLIC if inspect.isfunction(PUBLIC[name])]
)
def test_example(name, tmp_path, monkeypatch):
    """Examples may use the public names, docs/frame.py, and a recorder's file."""
    monkeypatch.chdir(tmp_path)
    if "frame.py" in (text := PUBLIC[name].__doc__):
        shutil.copy(Path(__file__).parents[1] / "docs/frame.py", tmp_path)
    if "roof.out" in text:
        Path("roof.out").write_text("0.01 0.2\n0.02 -0.4\n")
    example = doctest.DocTestParser().get_doctest(text, PUBLIC | {"Path": Path, "pd": pd}, name, None, 0)
    assert example.examples and doctest.DocTestRunner().run(example).failed == 0
