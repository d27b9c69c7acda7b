"""Run ruff, mypy, the import rules and pytest. Arguments go to pytest."""

import sys

from environment import prepare, run

python = prepare("dev")
run(python, "-m", "ruff", "check", ".")
run(python, "-m", "ruff", "format", "--check", "--quiet", ".")
run(python, "-m", "mypy")
run(python.with_name("lint-imports"))
run(python, "-m", "pytest", "-q", "--numprocesses=auto", *sys.argv[1:])
