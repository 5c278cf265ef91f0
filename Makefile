PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-all quick quick-conda windows lint notebooks docs

demo: $(VENV)/installed
	$(BIN)/modalpush compare sac9 --record elcentro --scale 1.5

test: $(VENV)/installed-test
	$(BIN)/pytest -n 2 --dist worksteal -m "not whole"

# `make test-all ONLY=whole` leaves out what `make test` has run.
test-all: $(VENV)/installed-test $(VENV)/pelicun/installed
	MODALPUSH_PELICUN="$(abspath $(VENV))/pelicun/bin/python" $(BIN)/pytest -n 2 --dist worksteal -m "$(ONLY)"

quick: $(VENV)/installed-test
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

# The quick tests on conda-forge's build of OpenSees, in the environment of environment.yml. It needs micromamba.
quick-conda: $(VENV)/conda/installed
	MODALPUSH_ENGINE=conda $(VENV)/conda/bin/python -m pytest -n 2 --dist worksteal -m "not slow"

windows: $(VENV)/installed
	PATH="$(abspath $(BIN)):$$PATH" tests/windows/run

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed-test
	$(BIN)/mkdocs build --strict

notebooks: $(VENV)/installed-test
	TQDM_DISABLE=1 PATH="$(abspath $(BIN)):$$PATH" jupyter execute --inplace notebooks/*.ipynb

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# pelicun would downgrade pandas and SciPy, so it has an environment of its own.
$(VENV)/pelicun/installed:
	$(PYTHON) -m venv $(VENV)/pelicun
	$(VENV)/pelicun/bin/pip install --quiet pelicun
	touch $@

$(VENV)/conda/installed: environment.yml pyproject.toml
	micromamba create --quiet --yes --prefix "$(abspath $(VENV))/conda" --file environment.yml
	$(VENV)/conda/bin/pip install --quiet -e ".[test]"
	touch $@

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/installed-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e ".[test]"
	touch $@
