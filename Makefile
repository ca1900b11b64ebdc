# Every target sets up what it needs in .venv. It takes Python 3.10+, make and GCC or Clang.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
COMPILED := $(shell find qstat -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 8 --dist worksteal

.PHONY: demo test test-deep test-arm fuzz lint bench docs pictures tables hadrons wheel wheel-check libqstat clean

demo: $(VENV)/built  ## draw the paper's four cases, and test their fit
	$(BIN)/python -m qstat validate --seed 1

test: $(VENV)/built $(VENV)/tools
	$(PYTEST)

test-deep: $(VENV)/built $(VENV)/tools  ## also the long statistical runs, and deep property tests
	QSTAT_EXAMPLES=5000 $(PYTEST) -m ''

test-arm: $(VENV)/built  ## build for aarch64, and run the digests and more under qemu-user
	bash .ci/test-arm $(abspath $(BIN)/python) $(ARM_TESTS)

fuzz: $(VENV)/built $(VENV)/tools  ## fuzz the text conversions under AddressSanitizer, with GCC
	$(BIN)/python tests/support/fuzz_text.py

lint: $(VENV)/built $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" $(BIN)/cython-lint qstat tests benchmarks examples
	$(BIN)/mypy

bench: $(VENV)/built $(VENV)/tools
	$(BIN)/python -m benchmarks

docs: $(VENV)/built $(VENV)/docs  ## build the manual's site; a broken link or an undocumented name fails
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/site
	@echo "Open build/site/index.html"

pictures: $(VENV)/built $(VENV)/tools  ## draw the manual's pictures again
	$(BIN)/python -m scripts.manual

tables: $(VENV)/built  ## regenerate the default envelope tables
	$(BIN)/python -m qstat precompute --defaults -o tables

hadrons: $(VENV)/built $(VENV)/tools  ## derive the standard hadron table from the installed pdg
	$(BIN)/python -m scripts.hadron_table

# Only Linux wheels need repair, to get a manylinux tag: qstat links no library but the system's.
wheel: $(VENV)/tools  ## leave an sdist, and a wheel built from it, in dist/
	rm -f dist/qstat_sampler-*
	mkdir -p build
	$(BIN)/python -m build >build/wheel.log 2>&1 || { cat build/wheel.log; exit 1; }
ifeq ($(shell uname -s),Linux)
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist dist/*-linux_*.whl
	rm dist/*-linux_*.whl
endif
	@wc -c dist/qstat_sampler-*

wheel-check: wheel  ## install that wheel without a compiler, and use it outside the checkout
	bash .ci/check-wheel $(abspath $(BIN)/python)

libqstat: $(VENV)/built  ## leave the sampler for C, C++ and Fortran in dist/, as plain C files
	$(BIN)/python -m scripts.libqstat dist

clean:
	rm -rf $(VENV) build dist *.egg-info
	find qstat -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'

# The build tools are in .venv itself, so that later builds compile only what has changed.
$(VENV)/installed: pyproject.toml | $(BIN)/python
	@echo "Compiling qstat; the first time takes one or two minutes on two cores."
	$(BIN)/python -m pip install --quiet --group build
	PYTHONWARNINGS=ignore $(BIN)/python -m pip install --quiet --no-build-isolation --editable .
	touch $@

$(VENV)/built: $(VENV)/installed setup.py $(COMPILED)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

$(VENV)/tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --group dev
	touch $@

$(VENV)/docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --group docs
	touch $@
