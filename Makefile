PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile

# The tests start Python many times, and each start would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test long-tests lint searches bench experiments mutants

demo: $(VENV)/.with-core
	@printf '\n1. A program with a bug is caught, and the failure is shrunk.\n\n'
	@$(BIN)/matchaudit test --python examples.buggy:Matcher; test $$? -eq 1
	@printf '\n2. The reference is audited, step by step.\n\n'
	@$(BIN)/matchaudit generate nested --n 300 --updates 50000 | $(BIN)/matchaudit run - --oblivious
	@printf '\n3. A trace of handle-deletion, as the paper prints it, is rejected.\n\n'
	@$(BIN)/matchaudit check traces/errata/deletion-as-printed.jsonl; test $$? -eq 1

test: $(VENV)/.with-test
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal -m "not long"

long-tests: $(VENV)/.with-test
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal -m long

lint: $(VENV)/.with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The long runs behind the figures in docs/.
searches: $(VENV)/.with-formal
	$(BIN)/matchaudit crosshair
	$(BIN)/matchaudit explore --n 6
	$(BIN)/matchaudit slips

bench: $(VENV)/.with-peers $(VENV)/.with-test
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.live_testing
	$(BIN)/python -m benchmarks.reading_limits

experiments: $(VENV)/.with-test
	$(BIN)/matchaudit scale --n 300 --n 3000 --n 30000 --seeds 2 --plot docs/images/scale.png
	$(BIN)/python -m benchmarks.calibration
	$(BIN)/python -m benchmarks.reach
	$(BIN)/python -m benchmarks.size known
	$(BIN)/python -m benchmarks.size further --seeds 1
	$(BIN)/python -m benchmarks.whole_verdict $(VENV)/whole_verdict.jsonl
	$(BIN)/python -m benchmarks.reseeding
	$(BIN)/python -m benchmarks.capped
	$(BIN)/python -m benchmarks.applications

mutants: $(VENV)/.with-test $(VENV)/.with-mutants
	$(BIN)/python -m benchmarks.mutants
	$(BIN)/python -m benchmarks.reference_mutants

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-core: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	@touch $@ $(if $(filter dev,$*),$(VENV)/.with-test)
