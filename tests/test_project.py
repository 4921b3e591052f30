"""The project's own rules."""

import ast
import re
import subprocess
import sys

import pytest

import afib
from afib import methods
from afib.common import samples
from afib.common.paths import APP_ROOT
from afib.data.cases import CASES
from afib.export import docs
from afib.models import file
from afib.ui.shared.navigation import TITLES
from afib.ui.teaching.lessons import LESSONS

# Each may import only itself and what comes before it.
LAYERS = (
    "errors common recording settings io data simulate dsp beats features findings hrv models wording results analysis "
    "steps methods figures export batch phone lab ui cli __main__"
)


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    order, wrong = LAYERS.split(), []
    for path in set((APP_ROOT / "afib").rglob("*.py")) - {APP_ROOT / "afib/__init__.py"}:
        layer = path.relative_to(APP_ROOT / "afib").parts[0].removesuffix(".py")
        for name in imported(path):
            package, _, rest = name.partition(".")
            if package == "afib" and order.index(rest.partition(".")[0]) > order.index(layer):
                wrong.append((path.name, name))
            if package == "streamlit" and layer not in ("ui", "cli"):
                wrong.append((path.name, name))
    assert wrong == []


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import afib.cli, afib.ui.shared.page, afib.ui.shared.uploads", {"scipy", "sklearn"}),
        (
            "import afib; afib.analyze(afib.read('sample_data/simulated_af.csv')).to_dict()",
            {"sklearn", "streamlit", "plotly", "numba"},
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, absent):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=APP_ROOT, capture_output=True, text=True, check=True)
    assert not absent & set(loaded.stdout.split())


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_each_packaged_model_is_small_measured_and_documented(method):
    card = file.load_packaged(method).card
    assert file.packaged_path(method).stat().st_size < 3e6
    assert card.settings == methods.get(method).settings_type().model_dump()
    assert min(card.evaluation.sensitivity.total, card.evaluation.specificity.total) > 0
    assert docs.get_page_path(method).read_text(encoding="utf-8") == docs.regenerate_page(method), (
        "run python -m afib.export.docs"
    )


def test_the_folders_say_where_things_belong():
    def modules(folder):
        return {path.stem for path in (APP_ROOT / folder).glob("*.py")} - {"__init__", "__main__"}

    def packages(folder):
        return {path.parent.name for path in (APP_ROOT / folder).glob("*/*.py")}

    assert modules("afib") == {"analysis", "errors", "recording", "settings"}
    assert modules("afib/methods") == {"base", *(entry.partition(":")[0] for entry in methods.REGISTRY.values())}
    assert packages("tests") <= packages("afib")


def test_the_public_names_are_listed():
    page = (APP_ROOT / "docs/interface.md").read_text(encoding="utf-8")
    names = [f"`afib.{name}" for name in afib.__all__] + [f"`{key}`" for key in (*samples.TITLES, *CASES, *LESSONS)]
    names += [f"`/{name}`" for name in TITLES if name != "recording"]
    assert [name for name in names if name not in page] == []


def test_the_files_that_the_architecture_page_names_exist():
    page = (APP_ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+(?:/|\.py))`", page)
    assert paths
    assert [
        path for path in paths if not any((APP_ROOT / folder / path).exists() for folder in ("", "afib", "afib/ui"))
    ] == []


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"^python3 .*pytest$", (APP_ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert command[0] in (APP_ROOT / ".ci/run").read_text(encoding="utf-8")
