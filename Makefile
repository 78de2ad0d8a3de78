PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell find planar_oracle -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

.PHONY: install test lint clean

install: .venv/compiled

.venv/installed: pyproject.toml setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'setuptools>=77' 'Cython>=3.1'
	$(BIN)/pip install --quiet --editable '.[all]'
	touch $@ .venv/compiled

# After an edit, only the kernels that changed are compiled again.
.venv/compiled: $(KERNELS) | .venv/installed
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

test: install
	$(BIN)/pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter-out %.h,$(KERNELS))
	$(BIN)/mypy

clean:
	rm -rf .venv build dist *.egg-info
	find planar_oracle -name '*.so' -delete
