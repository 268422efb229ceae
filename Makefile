PYTHON ?= python3
BIN := .venv/bin
PINS := pyproject.toml constraints.txt
COMMA := ,

.PHONY: demo test lint docs bench bounds

demo: .venv/.installed
	$(BIN)/study demo demo

test: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python -m tests.docs.generate

bench: .venv/.installed-bench
	$(BIN)/python -m tests.bench $(PARTS)

bounds:
	$(PYTHON) -m tests.bounds .venv/lowest $(or $(TESTS),-n auto)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# Bytecode is compiled at install time, or the first run would spend its time on that. pip would do it on one core,
# and for the libraries' own tests too. As with pip, a file that does not compile stops nothing.
define install
$(BIN)/python -m pip --quiet --disable-pip-version-check install --no-compile -c constraints.txt -e '$(1)'
-$(BIN)/python -m compileall -qq -j0 -x /tests/ .venv/lib study analysis reports migrations
touch $@
endef

.venv/.installed: $(PINS) | $(BIN)/python
	$(call install,.)

.venv/.installed-dev: $(PINS) | $(BIN)/python
	$(call install,.[dev])

.venv/.installed-bench: $(PINS) | $(BIN)/python
	$(call install,.[dev$(COMMA)bench])
