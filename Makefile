PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Third-party virtual AGVs and a Sparkplug edge node. Without npm, the tests that need them skip.
AGV = tests/floor/agv/node_modules

.PHONY: demo test lint clean

demo: $(VENV)/.installed
	$(BIN)/retakt demo

test: $(VENV)/.installed $(if $(shell command -v npm),$(AGV))
	$(BIN)/pytest

lint: $(VENV)/.lint-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python
	$(BIN)/python .ci/check_imports.py

clean:
	rm -rf $(VENV) $(AGV) build dist *.egg-info

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "retakt needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing retakt and its dependencies, about 400 MB..."
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[test]'
	@touch $@

$(VENV)/.lint-installed: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[lint]'
	@touch $@

$(AGV): tests/floor/agv/package.json
	cd $(<D) && npm install --silent --no-package-lock --no-audit --no-fund --ignore-scripts
	@touch $@
