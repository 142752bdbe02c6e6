PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUNS := smtcheck-runs

.PHONY: run audit test lint bench install clean

run: install
	$(call check,scn)

audit: install
	$(call check,scn-proof)

# The report is written even when a claim fails, and the check's exit code is kept.
define check
@$(BIN)/smtcheck check $(1) --out $(RUNS)/$(1); status=$$?; \
	for format in md html; do $(BIN)/smtcheck report $(RUNS)/$(1) --format $$format -o reports/$(1).$$format || exit; done; \
	exit $$status
endef

test: $(VENV)/.with-test
	$(BIN)/pytest -n auto

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks $(PARTS)

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q smtcheck
	@# Compile the two Numba kernels now, so that no claim's time limit pays for it.
	$(BIN)/python -c "from smtcheck.kernel import lrat; from smtcheck.solvers import enumeration; lrat.warm_up(); enumeration.warm_up()"
	@touch $@

$(VENV)/.with-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

clean:
	rm -rf $(VENV) $(RUNS)/scn $(RUNS)/scn-proof
