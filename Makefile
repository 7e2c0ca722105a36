# Every target sets up what it needs in .venv. ARGS is passed on, as in `make tables ARGS=--jobs=1`.
# PYTHON names the interpreter for a new .venv; scripts/find-python.sh chooses one otherwise.
BIN := .venv/bin
# Python compiles the few modules that are used, and keeps them, rather than pip compiling them all.
PIP := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt
unexport PYTHONDONTWRITEBYTECODE

.PHONY: tables quick verdict compile test lint bench score ablation
.NOTPARALLEL:

tables: .venv/.pdfo  # the paper's tables and figures, from one run of each row
	$(BIN)/trbbench tables --no-control --out results $(ARGS)

quick: .venv/.pdfo  # the same for the rows with n <= 20
	$(BIN)/trbbench tables --no-control --max-n 20 --out out/quick $(ARGS)

verdict: .venv/.pdfo  # five repeats, for error bars, with the control and two more solvers
	$(BIN)/trbbench tables --repeats 5 --readings --also trb-plus,lbfgsb --out results/verdict $(ARGS)

compile: .venv/.base  # once, rather than in each interpreter that a test starts
	$(BIN)/python -c "import trbbench.solver; trbbench.solver.compile_kernels()"

test: .venv/.dev compile
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.dev .venv/.pdfo  # solver time, beside PDFO
	$(BIN)/python benchmarks/speed.py $(ARGS)

score: .venv/.dev .venv/.pdfo  # every figure of the default method, beside its peers
	$(BIN)/python benchmarks/score.py $(ARGS)

ablation: .venv/.dev .venv/.pdfo  # the default method without each of its ingredients
	$(BIN)/python benchmarks/score.py --parts ablation --repeats 2 $(ARGS)

.venv/pyvenv.cfg:
	python=$$(sh scripts/find-python.sh "$(PYTHON)") && "$$python" -m venv .venv

.venv/.base: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(PIP) --editable .
	touch $@

.venv/.pdfo: .venv/.base
	sh scripts/build-pdfo.sh $(BIN)/python
	touch $@

.venv/.dev: .venv/.base
	$(PIP) --editable '.[dev]'
	sh scripts/build-pdfo.sh $(BIN)/python || echo "Going on without PDFO."
	touch $@
