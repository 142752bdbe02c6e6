PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= build/lowest
RUNS := smtcheck-runs
# The tests start hundreds of processes, and without stored bytecode each would compile the package again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist worksteal

.PHONY: run audit reports test test-thorough test-lowest lint bench install clean

run: install
	$(call check,scn)

audit: install
	$(call check,scn-proof)

# The page is written even when a claim fails, and the check's exit code is kept.
define check
@$(BIN)/smtcheck check $(1) --out $(RUNS)/$(1); status=$$?; \
	$(BIN)/smtcheck report $(RUNS)/$(1) --format html -o $(RUNS)/$(1)/report.html || exit; \
	echo "The reports are $(RUNS)/$(1)/report.html and $(RUNS)/$(1)/report.md"; \
	exit $$status
endef

# Refresh the committed copies.
reports: run audit
	for name in scn scn-proof; do for format in md html; do \
		cp $(RUNS)/$$name/report.$$format reports/$$name.$$format || exit; done; done
	$(BIN)/smtcheck export scn -n all --claim theorem1 --format coq -o build/scn-coq
	cp build/scn-coq/Statement.v build/scn-coq/Result.v build/scn-coq/Audit.v reports/scn-coq/
	{ echo '-Q Library Smtcheck.Library'; cat build/scn-coq/_CoqProject; } \
		| sed 's|^\(-Q \)\?Library|\1../../smtcheck/coq/Library|' > reports/scn-coq/_CoqProject

test: $(VENV)/.with-test
	$(PYTEST) -m "not thorough"

test-thorough: $(VENV)/.with-test
	$(PYTEST) -m thorough

# Each lower bound in pyproject.toml becomes an exact version, in an environment of its own.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -o '"[a-z][^"]*>=[^"]*"' pyproject.toml | sed 's/"//g; s/\[.*\]//; s/>=/==/' > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --constraint $(LOWEST)/constraints.txt --editable '.[test]'
	$(LOWEST)/bin/pytest $(or $(TESTS),-n auto)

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
	@touch $@

$(VENV)/.with-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

clean:
	rm -rf $(VENV) $(LOWEST) $(RUNS)/scn $(RUNS)/scn-proof
