PYTHON ?= python3
BIN := .venv/bin
RECORDS ?= 100000

.PHONY: run test test-opensearch lint docs translations benchmark benchmark-stores soak

run: .venv/.run
	$(BIN)/comarc-server serve --demo

test: .venv/.test
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadfile

test-opensearch: .venv/.test .venv/.opensearch
	$(BIN)/pytest --store opensearch tests/indexing tests/query tests/catalogue \
		tests/store/test_against_brute_force.py tests/store/opensearch

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.test
	$(BIN)/python -m tools.reference

translations: .venv/.test
	$(BIN)/python -m tools.translations

benchmark: .venv/.test
	$(BIN)/python -m tools.benchmarks --records $(RECORDS) $(if $(ONLY),--only $(ONLY))

benchmark-stores: .venv/.test .venv/.opensearch
	$(BIN)/python -m tools.benchmarks.stores --records $(RECORDS)

soak: .venv/.test
	$(BIN)/python -m tools.benchmarks.soak

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.test .venv/.lint .venv/.opensearch: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
