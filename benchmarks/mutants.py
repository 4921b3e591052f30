"""Measure how many one-line faults the tests catch: ``python -m benchmarks.mutants --seed 1``.

cosmic-ray makes the faults (mutants). Each is tried in a scratch copy of the project, against the tests that run the
changed line, without the real data. It needs the extras `dev` and `bench`, and a system that can fork.
"""

import difflib
import importlib
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import click
import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider
from coverage import CoverageData

ROOT = Path(__file__).resolve().parents[1]
# The code that decides a verdict, a finding or a published figure. Each has its tests in the folder of the same name.
PACKAGES = (
    "common",
    "dsp",
    "beats",
    "features",
    "findings",
    "hrv",
    "models",
    "wording",
    "results",
    "steps",
    "methods",
    "lab",
)
MODULES = ("analysis.py", "recording.py")
TESTS = (*(f"tests/{package}" for package in PACKAGES), "tests/simulate", "tests/test_recording.py")
# Mutants such as `a << b` for `a + b`, or `a is b` for `a < b`, nearly always crash, and would flatter the tests.
_TRIVIAL_OPERATORS = re.compile(
    r"Variable|_(LShift|RShift|BitXor)$|BinaryOperator_(?!Bit)\w+_Bit|BinaryOperator_Bit\w+_(?!Bit)"
    r"|ComparisonOperator_(?!Is)\w+_Is|ComparisonOperator_Is\w*_(?!Is)|UnaryOperator_(Not|USub)_(Invert|Not|USub)"
)
# Loaded once, before forking, so that each mutant's run starts at once.
_LIBRARIES = (
    "scipy.signal",
    "scipy.stats",
    "sklearn.ensemble",
    "sklearn.svm",
    "pandas",
    "pydantic",
    "sleepecg",
    "wfdb",
)
_TIMEOUT_S = 120  # a mutant that loops for longer counts as caught
_MAX_MEMORY_BYTES = 6 * 2**30


@dataclass(frozen=True)
class Mutant:
    path: str
    operator: str
    occurrence: int
    line: int

    def source(self) -> str:
        return mutate_code((ROOT / self.path).read_text(), OperatorProvider()[self.operator](), self.occurrence)

    def __str__(self) -> str:
        changes = difflib.ndiff((ROOT / self.path).read_text().splitlines(), self.source().splitlines())
        return "\n".join([f"{self.path}:{self.line}", *(line for line in changes if line[0] in "+-")])


def list_mutants() -> list[Mutant]:
    paths = [path for package in PACKAGES for path in sorted((ROOT / "afib" / package).rglob("*.py"))]
    provider, mutants = OperatorProvider(), []
    operators = {name: provider[name]() for name in provider if not _TRIVIAL_OPERATORS.search(name)}
    for path in (*paths, *(ROOT / "afib" / module for module in MODULES)):
        nodes = list(ast_nodes(get_ast(path.read_text())))
        for name, operator in operators.items():
            lines = [start[0] for node in nodes for start, _ in operator.mutation_positions(node)]
            mutants += [Mutant(str(path.relative_to(ROOT)), name, index, line) for index, line in enumerate(lines)]
    return mutants


def record_coverage(folder: Path) -> None:
    """Run the tests once, noting the lines that each one runs and how long it takes."""
    options = ["-n", "auto", "--dist", "loadfile", "--cov=afib", "--cov-context=test", "--cov-report=", "--durations=0"]
    with (folder / "durations.txt").open("w") as log:
        environment = os.environ | {"COVERAGE_FILE": str(folder / "coverage")}
        command = [sys.executable, "-m", "pytest", "-vv", *options, *TESTS]
        subprocess.run(command, cwd=ROOT, env=environment, stdout=log, check=True)


def choose_tests(mutant: Mutant, folder: Path, budget_s: float) -> list[list[str]]:
    """Return the tests that run the mutant's line and fit the budget, by file, the nearest and fastest first."""
    durations_s: dict[str, float] = defaultdict(float)
    for seconds, test in re.findall(r"(?m)^([\d.]+)s \w+ +(.+)$", (folder / "durations.txt").read_text()):
        durations_s[test] += float(seconds)
    coverage = CoverageData(str(folder / "coverage"))
    coverage.read()
    contexts = coverage.contexts_by_lineno(str(ROOT / mutant.path))
    # A constant's line runs on import, outside any test. It is tried against every test that runs its file.
    relevant = set(contexts.get(mutant.line, ())) - {""} or set().union(*contexts.values()) - {""}
    tests = {context.rpartition("|")[0] for context in relevant}
    package, module = Path(mutant.path).parts[1], Path(mutant.path).stem
    # The module's own tests count too, since they may read a constant without running any of its lines.
    tests |= {test for test in durations_s if test.partition("::")[0].endswith(f"/test_{module}.py")}

    def priority(test: str) -> tuple[bool, bool, float, str]:
        return module not in test.partition("::")[0], f"/{package}/" not in test, durations_s[test], test

    tests_by_file = defaultdict(list)
    for test in sorted(tests, key=priority):
        if budget_s > 0:
            tests_by_file[test.partition("::")[0]].append(test)
            budget_s -= durations_s[test]
    return list(tests_by_file.values())


def any_test_fails(path: str, source: str, test_groups: list[list[str]]) -> bool:
    """Tell whether any of the tests fails on a copy of the project in which one file has the given source."""
    with tempfile.TemporaryDirectory() as copy:
        for name in ("afib", "tests", "sample_data", "docs"):
            shutil.copytree(ROOT / name, Path(copy, name))
        shutil.copy(ROOT / "pyproject.toml", copy)
        Path(copy, path).write_text(source)
        if child := os.fork():
            return os.waitpid(child, 0)[1] != 0
        try:
            _prepare_child(copy)
            options = ["-p", "xdist.plugin", "-n0", "-x", "--tb=no", "--assert=plain"]
            os._exit(any(pytest.main([*options, *tests]) for tests in test_groups))
        finally:
            os._exit(1)


def _prepare_child(copy: str) -> None:
    import resource

    os.chdir(copy)
    sys.path.insert(0, copy)
    os.environ["PYTHONPATH"] = copy
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
    signal.alarm(_TIMEOUT_S)


def check_unchanged_copy(pool: ProcessPoolExecutor, test_groups: list[list[str]]) -> None:
    """Stop if a test fails without any fault, since it would seem to catch every mutant."""
    tests_by_file = defaultdict(set)
    for tests in test_groups:
        tests_by_file[tests[0].partition("::")[0]].update(tests)
    run = partial(any_test_fails, "afib/errors.py", (ROOT / "afib/errors.py").read_text())
    outcomes = pool.map(run, [[sorted(tests)] for tests in tests_by_file.values()])
    if failing := [file for file, fails in zip(tests_by_file, outcomes, strict=True) if fails]:
        raise click.ClickException(f"These tests fail on an unchanged copy of the project: {', '.join(failing)}")


@click.command(help=__doc__)
@click.option("--seed", default=0, help="Draws the sample. Take a new one after adding tests for the survivors.")
@click.option("--count", default=200, help="The size of the sample.")
@click.option("--budget", default=20.0, help="Seconds of tests that a mutant must pass to survive.")
@click.option("--keep", type=Path, help="A folder that keeps the tests' coverage from one run to the next.")
def main(seed: int, count: int, budget: float, keep: Path | None) -> None:
    for name in ("AFIB_DATA", "CI"):
        os.environ.pop(name, None)
    folder = keep or Path(tempfile.mkdtemp())
    if not (folder / "coverage").exists():
        record_coverage(folder)
    population = list_mutants()
    mutants = random.Random(seed).sample(population, count)
    tests = [choose_tests(mutant, folder, budget) for mutant in mutants]
    for library in _LIBRARIES:
        importlib.import_module(library)
    with ProcessPoolExecutor() as pool:
        check_unchanged_copy(pool, [group for groups in tests for group in groups])
        paths, sources = [mutant.path for mutant in mutants], [mutant.source() for mutant in mutants]
        outcomes = pool.map(any_test_fails, paths, sources, tests)
        survivors = 0
        for number, (mutant, is_caught) in enumerate(zip(mutants, outcomes, strict=True), 1):
            if not is_caught:
                survivors += 1
                click.echo(f"Mutant {number} survived: {mutant}\n")
    click.echo(f"{count - survivors} of {count} mutants were caught, drawn from {len(population):,}.")


if __name__ == "__main__":
    main()
