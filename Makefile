PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
LOWEST := .venv-lowest
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo install install-dev test lowest lint wheel bench

demo: install
	$(BIN)/capledger demo

install: $(VENV)/.installed

install-dev: $(VENV)/.installed-dev

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --dist worksteal

# The tests, with the lowest version that pyproject.toml allows of each library. The tools stay current.
# Old libraries use what their own dependencies have since deprecated, which is no fault of ours.
lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest -W ignore::DeprecationWarning $(TESTS)

bench: install
	$(INSTALL) -e '.[bench]'
	$(BIN)/python -m benchmarks

wheel: install
	rm -rf dist
	$(BIN)/python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .
	PYTHON=$(BIN)/python .ci/check-install dist/*.whl

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/.created: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.installed: $(VENV)/.created
	$(INSTALL) -e .
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.created
	$(INSTALL) -e '.[dev]'
	@touch $(VENV)/.installed $@

# Without setuptools, as from Python 3.12, so that a library that needs it unsaid fails here too.
$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip uninstall --quiet --python $(LOWEST) setuptools
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps \
		--extra postgres --extra dask --extra bench --output-file $(LOWEST)/lowest.txt pyproject.toml
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) -c $(LOWEST)/lowest.txt -e '.[dev,bench]'
	@touch $@
