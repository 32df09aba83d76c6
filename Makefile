PYTHON ?= python3
VENV ?= .venv
SCRIPTS := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN := $(VENV)/$(SCRIPTS)

PYTEST := pytest -n auto --maxprocesses 4

.PHONY: run test survey lint docs lowest bench results

run: $(VENV)/.installed
	@sh .ci/system-packages $(BIN)/python
	$(BIN)/coilcheck validate

test: $(VENV)/.installed-test
	@sh .ci/system-packages $(BIN)/python
	$(BIN)/$(PYTEST) -m "not survey"

survey: $(VENV)/.installed-test
	@sh .ci/system-packages $(BIN)/python
	$(BIN)/$(PYTEST) -m survey

# The tests again, on the lowest version of each dependency that pyproject.toml allows.
lowest: $(VENV)/.installed-lowest
	$(PYTHON) -m venv --clear build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct -e '.[test]'
	build/lowest/$(SCRIPTS)/$(PYTEST) -m "not survey"

docs: $(VENV)/.installed-docs
	$(BIN)/mkdocs build --strict
	@echo "The manual is in build/site. To read and search it: $(BIN)/mkdocs serve"

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks

results: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks.results

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "coilcheck needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[$*]'
	@touch $@ $(VENV)/.installed
