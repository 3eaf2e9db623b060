# Each target builds .venv from the pinned versions. ARGS="profile=quick" passes overrides on.
SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11; do \
	$$p -c '$(SUPPORTED)' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable
EXTRAS := test dev public bench
COMPARISON := bbob,bbob_held_out,applications,applications_held_out,extended,constrained,fits,fits_held_out,plain,plain_held_out,noise,hard,hard_held_out
given = $(foreach key,$1,$(if $(filter command,$(origin $(key))),'$(key)=$($(key))'))
OVERRIDES := $(ARGS) $(if $(profile),profile=$(profile))
DRAWING := $(call given,style format labels notes results out)

# Python compiles the few modules that are used, once; pip would compile all of them.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: reproduce figures publish compare bench verify-cutest test test-all test-alone lint

reproduce: $(VENV)/.run
	$(BIN)/nlqn reproduce $(OVERRIDES) $(DRAWING)

figures: $(VENV)/.run
	$(BIN)/nlqn report published=results/published $(OVERRIDES) $(DRAWING)

publish: $(VENV)/.run
	$(BIN)/nlqn publish $(ARGS)

compare: $(VENV)/.public
	$(BIN)/nlqn run -m experiment=$(COMPARISON),reliability,parts $(OVERRIDES)
	$(BIN)/nlqn report $(filter results=% profile=%,$(OVERRIDES))

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

verify-cutest: $(VENV)/.public
	$(BIN)/python -m problems.public.cutest $(ARGS)

# The library as its own distribution, on the oldest NumPy and SciPy that it states.
test-alone: | $(BIN)/python
	$(BIN)/python -m venv $(VENV)/alone
	$(VENV)/alone/bin/pip install --quiet --no-compile ./nlqn pytest pytest-xdist hypothesis \
		$$(grep -Eo '(numpy|scipy)>=[0-9.]+' nlqn/pyproject.toml | tr '>' '=')
	rm -rf nlqn/build nlqn/*.egg-info
	OPENBLAS_NUM_THREADS=1 $(VENV)/alone/bin/pytest --numprocesses auto --confcutdir tests/nlqn \
		tests/nlqn/smooth tests/nlqn/search tests/nlqn/constrained \
		tests/nlqn/api/test_plain_calls.py tests/nlqn/fitting/test_curve_fit.py $(ARGS)

test: $(VENV)/.test
	$(BIN)/pytest --numprocesses auto --dist worksteal -m "not slow" $(ARGS)

test-all: $(VENV)/.dev
	$(BIN)/pytest --numprocesses auto --dist worksteal $(ARGS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "nlqn needs Python 3.11 to 3.13: set PYTHON=" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(EXTRAS:%=$(VENV)/.%): $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@ $(VENV)/.run
