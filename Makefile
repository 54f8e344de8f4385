# Every target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
BOARD ?=
CONFIG ?=
ARGS ?=

.PHONY: demo run build deploy test test-slow test-page test-chip test-esp32 lint heap bench soak soak-people soak-sites docs pictures clean

demo: .venv/.run
	@exec $(BIN)/weighgate demo $(ARGS)

run: .venv/.run
	@test -n "$(CONFIG)" || { echo "Name the configuration: make run CONFIG=site.json"; exit 2; }
	@exec $(BIN)/weighgate run "$(CONFIG)" $(ARGS)

build: .venv/.run
	$(BIN)/weighgate build $(if $(BOARD),--board "$(BOARD)") $(ARGS)

deploy: .venv/.run
	$(BIN)/weighgate deploy $(if $(BOARD),--board "$(BOARD)") $(if $(CONFIG),--config "$(CONFIG)") $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -q $(ARGS)

test-slow: .venv/.dev
	$(BIN)/pytest -q -m slow $(ARGS)

test-page: .venv/.dev
	$(BIN)/pytest -q -m browser $(ARGS)

test-chip: .venv/.dev
	$(BIN)/pytest -q -m chip $(ARGS)

test-esp32: .venv/.dev
	$(BIN)/pytest -q -m esp32 $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m weighgate_tools.layout
	$(BIN)/python -m weighgate_tools.port_stubs

heap: .venv/.dev
	@$(BIN)/python -m weighgate_tools.resident $(ARGS)

bench: .venv/.dev
	$(BIN)/python -m weighgate_tools.bench $(ARGS)

soak: .venv/.dev
	$(BIN)/python -m weighgate_tools.soak $(ARGS)

soak-people: .venv/.dev
	$(BIN)/python -m weighgate_tools.soak.people $(ARGS)

soak-sites: .venv/.dev
	$(BIN)/python -m weighgate_tools.soak.sites $(ARGS)

docs: .venv/.run
	$(BIN)/python -m weighgate_tools.parameter_reference
	$(BIN)/python -m weighgate_tools.fit.table

pictures: .venv/.dev
	$(BIN)/python -m weighgate_tools.walk_through $(ARGS)

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.run
