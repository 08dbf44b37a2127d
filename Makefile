# Needs only Python 3.11 or later. Choose another with: make run PYTHON=python3.12
PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: install install-training run test lint mutation pins

install: .venv/installed

install-training: .venv/installed-training

run: install
	@exec $(BIN)/apnea-web serve --port $(PORT)

# Three even on two cores, since many tests wait for a server.
test: .venv/installed-dev
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Changes the safety rules one at a time, and lists the changes that no test notices. Not in CI.
# For one part: make mutation ARGS='apnea_web.studies.jobs*'
mutation: .venv/installed-dev
	$(BIN)/mutmut run --max-children 1 $(if $(ARGS),'$(ARGS)')
	$(BIN)/mutmut results

# Exports the pins from pyproject.toml. Needs uv; add ARGS=--upgrade to move them on.
pins:
	uv pip compile -q pyproject.toml --universal --python-version 3.11 --extra production \
		--no-annotate --custom-compile-command "make pins" -o requirements.txt $(ARGS)
	uv pip compile -q pyproject.toml --universal --python-version 3.11 --extra production \
		--extra dev -c requirements.txt \
		--no-annotate --custom-compile-command "make pins" -o requirements-dev.txt $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Apnea Web needs Python 3.11 or later. Name one with: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt | $(BIN)/pip
	@echo "Installing into .venv; the first time takes a minute or two."
	$(BIN)/pip install -q -c requirements.txt -e .
	@touch $@

.venv/installed-training: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install -q -c requirements.txt -e ".[train]"
	@touch .venv/installed $@

.venv/installed-dev: pyproject.toml requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install -q -c requirements-dev.txt -e ".[production,dev]"
	@touch .venv/installed $@
