PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell find planar_oracle -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

.PHONY: install test lint clean

install: .venv/installed

# pip compiles every kernel as it installs. After an edit to kernels alone, a quicker build is enough.
.venv/installed: pyproject.toml setup.py $(KERNELS) | $(BIN)/pip
	$(if $(filter pyproject.toml setup.py,$?), \
	  $(BIN)/pip install --quiet --editable '.[all]', $(BIN)/python setup.py --quiet build_ext --inplace)
	@touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

test: install
	$(BIN)/pytest

# cython-lint looks for pycodestyle on the PATH.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(filter-out %.h,$(KERNELS))
	$(BIN)/mypy

clean:
	rm -rf .venv build dist *.egg-info
	find planar_oracle -name '*.so' -delete
