PYTHON ?= python3
BIN := .venv/bin

BIOME := npx --yes @biomejs/biome@2.3.8

.PHONY: run test lint lint-page bench

run: .venv/.runs
	$(BIN)/pilecal serve $(ARGS)

# The tests start many processes, which should not each compile the source. At the lowest priority,
# they cannot starve a local pool that has lowered its own.
test: .venv/.tests
	@$(BIN)/python -m compileall -q pilecal service worker
	nice -n 19 $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The only target that needs Node.
lint-page:
	$(BIOME) ci service/page

bench: .venv/.peers
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"pilecal needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.runs: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.tests: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]'
	@touch $@ .venv/.runs

.venv/.peers: .venv/.tests
	$(BIN)/pip install --quiet --editable '.[test,bench]'
	@touch $@
