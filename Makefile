PYTHON ?= python3
BIN := .venv/bin
# What the tests need from the system, as command:package for Debian and Ubuntu.
SYSTEM := gcc:gcc maude:maude dot:graphviz chromium:chromium chromedriver:chromium-driver

.PHONY: demo test lint tools system-packages speed sweep-contest sweep-generated

# The paper's example: r2 keeps the net alive, and r1 leads it into a deadlock (exit code 1).
demo: .venv/installed
	RPNX_MAUDE=embedded $(BIN)/rpnx check examples/paper/N1.pnml examples/paper/r2.pnml --ltl '[]<> enabled' --with maude
	RPNX_MAUDE=embedded $(BIN)/rpnx check examples/paper/N1.pnml examples/paper/r1.pnml --ltl '[]<> enabled' --with maude; test $$? = 1

test: tools
	$(BIN)/pytest -q -n auto --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Whatever cannot be had here is reported, and its tests are skipped (or fail, with CI=true).
tools: .venv/installed-dev system-packages
	-$(BIN)/rpnx install spin nusmv
	-$(BIN)/rpnx images build

system-packages:
	@missing=$$(for pair in $(SYSTEM); do command -v $${pair%:*} >/dev/null || printf ' %s' $${pair#*:}; done); \
	if [ -z "$$missing" ]; then :; \
	elif [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then \
		apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $$missing libc6-dev fonts-dejavu-core; \
	else echo "Some tests will be skipped. To run them: sudo apt-get install$$missing"; fi

speed: tools
	$(BIN)/python -m benchmarks.speed

sweep-contest: tools
	$(BIN)/python -m benchmarks.contest --jobs 2

sweep-generated: tools
	$(BIN)/python -m benchmarks.generated --jobs 2

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q rpnx
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install -q -e '.[dev]'
	touch $@
