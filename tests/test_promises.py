"""What a release offered keeps working. Run this file as a script to add what is new to promised.json."""

import inspect
import json
from pathlib import Path

import pytest
from pytest import approx
from toys import ACROSS, SHORT, exact_sd, oscillator, peaks, plan_building, shear_building

import ground_motions
import models
import orchestrator
import orchestrator.post
from ground_motions.codes import CODES
from orchestrator.cli.command import COMMANDS
from orchestrator.cli.inputs import BUILDERS, RECORDS
from orchestrator.execution.store import Store
from orchestrator.methods import METHODS
from orchestrator.plots import PLOTS
from orchestrator.structure import Settings

PROMISED, SAVED = Path(__file__).with_name("promised.json"), Path(__file__).with_name("saved")


def arguments(function):
    return listed(inspect.signature(function).parameters.values())


def listed(parameters):
    """Each argument, with its position if it has one; and marked if it must be given."""
    found = []
    for position, p in enumerate(parameters):
        found += [p.name, f"{p.name} at {position}"] if p.kind is p.POSITIONAL_OR_KEYWORD else [p.name]
        found += [f"{p.name} is optional"] * (p.default is not p.empty)
    return found


def method_arguments(method):
    """A method's `case`, and then its options, which are its constructor's arguments."""
    case = inspect.Parameter("case", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    return listed([case, *inspect.signature(method).parameters.values()])


def offered():
    surface = {
        "settings": arguments(Settings),
        "models": list(BUILDERS),
        "records": list(RECORDS),
        "plots": list(PLOTS),
    }
    for package in (ground_motions, models, orchestrator, orchestrator.post):
        surface[package.__name__] = package.__all__
        for name in package.__all__:
            item = getattr(package, name)
            if callable(item) and not (inspect.isclass(item) and issubclass(item, Exception)):
                surface[name] = arguments(item)
            if inspect.isclass(item) and not issubclass(item, Exception):
                members = {key: member for key, member in inspect.getmembers(item) if not key.startswith("_")}
                surface[f"{name} members"] = list(members)
                surface |= {
                    f"{name}.{key}": arguments(m)
                    for key, m in members.items()
                    if inspect.isroutine(m) and callable(m)
                }
    surface |= {f"method {name}": method_arguments(method) for name, method in METHODS.items()}
    surface |= {f"spectrum {name}": arguments(function) for name, function in CODES.items()}
    surface |= {f"command {name}": command.flags for name, command in COMMANDS.items()}

    model = shear_building([2, 1], [("Steel01", 4.0, 400.0, 0.05), 200.0])
    compared = orchestrator.compare(model, SHORT, methods=["rsa", "umrha", "phase:phases=1"], histories=True)
    for study in (orchestrator.pushover(model), compared):
        surface |= {f"table {name}": list(table) for name, table in study.tables.items()}
    further = {
        "cyclic": orchestrator.pushover(model, cyclic=True),
        "coupled": orchestrator.estimate(model, SHORT, methods="coupled"),
        "within": orchestrator.estimate(model, SHORT, methods="rsa", within=0.1),
        "paired": orchestrator.history(plan_building(), pair=[SHORT, ACROSS], direction="xy", scale_to="pga=0.1"),
        "ida": orchestrator.ida(oscillator(1.0, 0.15, -0.1), [SHORT, ACROSS], methods="mpa", limit=0.03),
    }
    for kind, study in further.items():
        for name, table in study.tables.items():
            if not set(table) <= set(surface.get(f"table {name}", [])):
                surface[f"{kind} table {name}"] = list(table)
    surface["paired quantities"] = sorted(set(further["paired"].peaks.quantity))
    return surface


@pytest.mark.slow
def test_no_public_name_argument_flag_or_column_has_gone():
    now = offered()
    gone = {
        key: sorted(set(items) - set(now.get(key, ["the whole of it"])))
        for key, items in json.loads(PROMISED.read_text()).items()
    }
    assert {key: items for key, items in gone.items() if items or key not in now} == {}


def test_a_study_in_format_1_opens():
    """A linear oscillator of 1 s and 5% damping, under the first 8 s of El Centro."""
    study = orchestrator.Study.open(SAVED / "format-1")
    assert set(study.tables) == {path.stem for path in (SAVED / "format-1").glob("*.csv")}
    assert (study.settings["methods"], study.versions["modalpush"], study.targets.pattern[0]) == (
        ["mpa"],
        "0.1.0",
        1,
    )
    assert peaks(study, "tha", "floor_displacement", motion="=short") == approx(
        exact_sd(1.0, 0.05, SHORT), rel=0.003
    )
    assert study.plot("capacity").lines and "tabular" in study.to_latex()


def test_an_ida_in_format_1_opens():
    """A softening oscillator of 1 s, traced to collapse by THA and MPA under the first 8 s of both El Centro components."""
    study = orchestrator.Study.open(SAVED / "format-1-ida")
    assert set(study.tables) == {path.stem for path in (SAVED / "format-1-ida").glob("*.csv")}
    assert study.versions["modalpush"] == "0.2.0" and set(study.fragility.limit) == {0.03, "collapse"}
    exact = ground_motions.Oscillator(1.0, 0.05, 0.15 * ground_motions.G, -0.1)
    row = study.capacities.query("method == 'tha' and limit == 0.03 and motion == @SHORT.name").iloc[0]
    low, high = (exact.peak(SHORT.scaled_to(psa, 1.0)) / 3 for psa in (0.99 * row.low, 1.01 * row.high))
    assert low < 0.03 < high
    assert study.plot("fragility", limit="collapse").lines and study.plot("ida").lines


def test_a_store_entry_in_format_1_opens():
    (entry,) = (SAVED / "store-1").glob("*.npz")
    assert Store(entry.parent).get(entry.stem).arrays["omega"] == approx([6.283185])


if __name__ == "__main__":
    before = json.loads(PROMISED.read_text()) if PROMISED.exists() else {}
    merged = before | {
        key: list(dict.fromkeys([*before.get(key, []), *items])) for key, items in offered().items()
    }
    PROMISED.write_text(
        "{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(items)}" for key, items in merged.items()) + "\n}\n"
    )
