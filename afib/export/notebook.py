"""A Jupyter notebook that repeats an analysis step by step, through the public interface alone."""

from pprint import pformat

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from afib import methods
from afib.analysis import Analysis
from afib.export.settings_file import Setup
from afib.figures.gallery import available
from afib.wording.statement import DISCLAIMER


def _show(name: str) -> str:
    return f"for figure in afib.plot(analysis, {name!r}):\n    figure.show()"


def to_notebook(analysis: Analysis, path: str) -> bytes:
    """Return the notebook's file. It holds no samples, and reads the recording from `path`.

    Names from the file appear only in code cells, as Python strings.
    """
    method, recording, setup = methods.get(analysis.method), analysis.recording, Setup.of(analysis)
    options = "".join(f", {name}={value!r}" for name, value in recording.reading.items())
    marks = f"{'This recording is simulated.' if recording.simulated else ''} {recording.edits.describe()}".strip()
    cells = [
        (f"# AF analysis with {method.title}\n\n{method.summary} {marks}\n\n{DISCLAIMER}\n\n## Read the recording\n\n"
         "Put it beside this notebook, or change the path. Several sensor files go in one folder.",
         f"import afib\n\nPATH = {path!r}\nrecording = afib.read(PATH{options})"),
    ]  # fmt: skip
    if edits := recording.edits.model_dump(exclude_defaults=True):
        arguments = "".join(f"    {name}={value!r},\n" for name, value in edits.items())
        cells.append(("## Repeat the edits", f"recording = recording.edited(\n{arguments})"))
    model = ', model=afib.load_model("my.afibmodel")' if setup.model_checksum else ""
    cells.append(
        (
            "## Analyse\n\nThis used a model of your own: give the path of its file." if model else "## Analyse",
            f"settings = {pformat(setup.settings, sort_dicts=False)}\n"
            f"analysis = afib.analyze(recording, {method.id!r}, settings{model})",
        )
    )
    figures = available(analysis, (0, 0))
    cells += [(f"### {step.title}\n\n{step.sentence}", _show(step.id)) for step in method.steps if step.id in figures]
    headings = {
        "tachogram": "Intervals",
        "poincare": "Poincaré plot",
        "timeline": analysis.judgement.scale.name,
        "explanation": "Why",
    }
    cells += [(f"### {heading}", _show(name)) for name, heading in headings.items() if name in figures]
    cells += [
        (
            "### Features\n\nThere are also `beats`, `episodes` and `findings`.",
            'afib.table(analysis, "features")',
        ),
        ("### Heart rate variability", f'afib.table(analysis, "hrv", {pformat(setup.hrv, sort_dicts=False)})'),
        ("## Result", 'result = analysis.to_dict()\n{key: value for key, value in result.items() if key != "beats_s"}'),
    ]
    book = new_notebook(metadata={"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}})
    book.cells = [cell for words, code in cells for cell in (new_markdown_cell(words), new_code_cell(code))]
    return nbformat.writes(book).encode()
