PYTHON ?= python3
BIN := .venv/bin
TOPOCLI := $(BIN)/topocli
QUICK := results/quick
FULL := results/reference
FIGURES := $(foreach name,fig_convergence fig_sum_rate examples fig_dof_q fig_dof_p fig_verified_q fig_verified_p fig_any_q fig_any_p fig_sum_dof,configs/$(name).yaml)

.PHONY: reproduce reproduce-full test test-lowest lint package install
.PHONY: bench bench-varpro bench-exact bench-any bench-region bench-decisions bench-rates bench-runner where-it-pays

reproduce: install
	@echo "This is the quick version, with few trials. For the paper's counts: make reproduce-full"
	rm -rf $(QUICK)
	$(TOPOCLI) run configs/fig_convergence.yaml --out $(QUICK) \
		--set options.rcg.max_iterations=5000 --set options.altmin.max_rounds=8
	$(TOPOCLI) run configs/examples.yaml --out $(QUICK)
	$(TOPOCLI) run configs/fig_dof_q.yaml --out $(QUICK) --trials 12
	$(TOPOCLI) run configs/fig_verified_q.yaml --out $(QUICK) --trials 4
	$(TOPOCLI) run configs/fig_dof_p.yaml --out $(QUICK) --trials 5
	$(TOPOCLI) run configs/fig_sum_rate.yaml --out $(QUICK) --trials 25
	$(TOPOCLI) run configs/fig_any_q.yaml configs/fig_any_p.yaml configs/fig_sum_dof.yaml --out $(QUICK) --trials 2
	$(TOPOCLI) plot $(QUICK)
	$(TOPOCLI) report $(QUICK) --check
	@echo "That was the quick version; its figures are in $(QUICK). Full size: make reproduce-full"

# Computes only what $(FULL) lacks. To solve everything afresh: make reproduce-full FULL=results/mine
reproduce-full: install
	$(TOPOCLI) run $(FIGURES) --out $(FULL)
	$(TOPOCLI) plot $(FULL)
	$(TOPOCLI) report $(FULL) --check --csv $(FULL)/report.csv > $(FULL)/report.txt; \
		status=$$?; cat $(FULL)/report.txt; exit $$status

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal

test-lowest:
	PYTHON=$(PYTHON) bash .ci/lowest -n 2 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

package: .venv/.dev
	bash .ci/package

bench: .venv/.dev
	$(BIN)/python benchmarks/solvers.py

bench-varpro: install
	$(BIN)/python benchmarks/varpro.py

bench-exact: .venv/.bench
	$(BIN)/python benchmarks/exact.py $(if $(KNOWN),--known $(KNOWN))
	$(BIN)/python benchmarks/searches.py
	$(BIN)/python benchmarks/schedules.py

bench-any: install
	$(BIN)/python benchmarks/any_streams.py
	$(BIN)/python benchmarks/splitting.py

bench-region: install
	$(BIN)/python benchmarks/region.py

bench-decisions: install
	$(BIN)/python benchmarks/sharing.py

bench-rates: .venv/.bench
	$(BIN)/python benchmarks/rates.py
	$(BIN)/python benchmarks/mixing.py

where-it-pays: install
	$(BIN)/python benchmarks/where_it_pays.py

bench-runner: .venv/.dev
	$(BIN)/python benchmarks/runner.py

install: .venv/.installed

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "topocli needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

.venv/.bench: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[bench]'
	touch $@
