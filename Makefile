PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PORT ?= 8000
# Two peers, probatio and django-fastdrf, need Python 3.12 or later.
BENCH_PYTHON ?= $(shell scripts/find-python 3.13 || scripts/find-python 3.12 || echo $(PYTHON))

.PHONY: demo test serve lint docs messages bench limits picture record-release test-api test-frontend test-postgres test-mariadb test-versions

demo: $(VENV)/.example
	$(BIN)/python -m example_project.demo

# The tests start many interpreters, which share their bytecode even in an image that turns it off.
test: $(VENV)/.test
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 2 --dist worksteal

serve: $(VENV)/.example
	$(BIN)/python manage.py migrate --verbosity 0
	$(BIN)/python manage.py sample_data
	$(BIN)/python manage.py runserver 127.0.0.1:$(PORT)

lint: $(VENV)/.lint $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py lint_responses --strict

docs: $(VENV)/.docs
	$(BIN)/python scripts/stage_docs.py
	$(BIN)/zensical build --clean --strict

messages: $(VENV)/.test
	$(BIN)/python scripts/messages.py

# As in: make record-release RELEASE="djangorestframework==3.18.3 Django==5.2.20"
record-release:
	$(MAKE) VENV=.venv-release PYTHON=$(BENCH_PYTHON) .venv-release/.test
	.venv-release/bin/python -m pip install --quiet --upgrade $(or $(RELEASE),djangorestframework Django)
	.venv-release/bin/python scripts/record_release.py

test-versions:
	scripts/test-versions

test-api: $(VENV)/.api
	scripts/test-api $(BIN)

test-frontend: $(VENV)/.test
	npm install --prefix tests/frontend --no-package-lock --no-audit --no-fund --ignore-scripts
	$(BIN)/pytest tests/frontend/with_node.py

picture: $(VENV)/.test
	$(BIN)/python -m scripts.screenshot

test-postgres: $(VENV)/.postgres
	scripts/test-postgres $(BIN)

test-mariadb: $(VENV)/.mariadb
	scripts/test-mariadb $(BIN)

limits: $(VENV)/.example
	$(BIN)/python -m benchmarks.limits

bench:
	$(MAKE) VENV=.venv-bench PYTHON=$(BENCH_PYTHON) .venv-bench/.bench
	$(MAKE) VENV=.venv-oxide PYTHON=$(BENCH_PYTHON) .venv-oxide/.oxide
	.venv-bench/bin/python -m benchmarks --oxide .venv-oxide/bin/python $(ARGS)

$(VENV)/.example: pyproject.toml Makefile
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --editable ".[xlsx]" --group example
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.docs $(VENV)/.bench $(VENV)/.oxide $(VENV)/.api $(VENV)/.postgres $(VENV)/.mariadb: $(VENV)/.%: $(VENV)/.example
	$(BIN)/python -m pip install --quiet --group $*
	@touch $@
