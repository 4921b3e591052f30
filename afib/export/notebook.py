"""A Jupyter notebook that repeats an analysis step by step, through the public interface alone."""

import json
from pprint import pformat
from typing import NamedTuple

from afib import methods
from afib.analysis import Analysis
from afib.export.settings_file import SettingsFile
from afib.figures.gallery import list_drawers
from afib.wording.statement import DISCLAIMER


class _Section(NamedTuple):
    """A cell of text, and the cell of code after it."""

    markdown: str
    code: str


def _write_reading_sections(analysis: Analysis, path: str) -> list[_Section]:
    method, recording = methods.get(analysis.method), analysis.recording
    simulated_note = "This recording is simulated." if recording.simulated else ""
    notes = f"{simulated_note} {recording.edits.describe()}".strip()
    read_arguments = "".join(f", {name}={value!r}" for name, value in recording.read_options.items())
    sections = [
        _Section(
            f"# AF analysis with {method.title}\n\n{method.summary} {notes}\n\n{DISCLAIMER}\n\n"
            "## Read the recording\n\n"
            "Put it beside this notebook, or change the path. Several sensor files go in one folder.",
            f"import afib\n\nPATH = {path!r}\nrecording = afib.read(PATH{read_arguments})",
        )
    ]
    if edits := recording.edits.model_dump(exclude_defaults=True):
        edit_arguments = "".join(f"    {name}={value!r},\n" for name, value in edits.items())
        sections.append(_Section("## Repeat the edits", f"recording = recording.edited(\n{edit_arguments})"))
    return sections


def _write_analysis_section(settings_file: SettingsFile) -> _Section:
    markdown = "## Analyse"
    model_argument = ""
    if settings_file.model_checksum:
        markdown += "\n\nThis used a model of your own: give the path of its file."
        model_argument = ', model=afib.load_model("my.afibmodel")'
    return _Section(
        markdown,
        f"settings = {pformat(settings_file.settings, sort_dicts=False)}\n"
        f"analysis = afib.analyze(recording, {settings_file.method!r}, settings{model_argument})",
    )


def _write_edit_sections(analysis: Analysis) -> list[_Section]:
    if not analysis.recording.edits.has_corrections:
        return []
    markdown = "### The reader's edits\n\nThese are a person's, and not the model's. All that follows includes them."
    return [_Section(markdown, 'afib.table(analysis, "edits")')]


def _write_figure_sections(analysis: Analysis) -> list[_Section]:
    markdown_by_figure = {
        **{step.id: f"### {step.title}\n\n{step.description}" for step in methods.get(analysis.method).steps},
        "tachogram": "### Intervals",
        "poincare": "### Poincaré plot",
        "timeline": f"### {analysis.judgement.scale.name}",
        "explanation": "### Why",
    }
    available_figures = list_drawers(analysis, view=(0, 0)).keys()
    return [
        _Section(markdown, f"for figure in afib.plot(analysis, {name!r}):\n    figure.show()")
        for name, markdown in markdown_by_figure.items()
        if name in available_figures
    ]


def to_notebook(analysis: Analysis, path: str) -> bytes:
    """Return the notebook's file. It holds no samples, and reads the recording from `path`.

    Names from the file appear only in code cells, as Python strings.
    """
    settings_file = SettingsFile.from_analysis(analysis)
    hrv_settings = pformat(settings_file.hrv, sort_dicts=False)
    sections = [
        *_write_reading_sections(analysis, path),
        _write_analysis_section(settings_file),
        *_write_edit_sections(analysis),
        *_write_figure_sections(analysis),
        _Section(
            "### Features\n\nThere are also `beats`, `episodes` and `findings`.", 'afib.table(analysis, "features")'
        ),
        _Section("### Heart rate variability", f'afib.table(analysis, "hrv", {hrv_settings})'),
        _Section(
            "## Result",
            'result = analysis.to_dict()\n{key: value for key, value in result.items() if key != "beats_s"}',
        ),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [cell for number, section in enumerate(sections) for cell in _make_cells(number, section)]
    notebook = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode()


def _make_cells(number: int, section: _Section) -> list[dict[str, object]]:
    text, code = (source.splitlines(keepends=True) for source in (section.markdown, section.code))
    not_yet_run: dict[str, object] = {"execution_count": None, "outputs": []}
    return [
        {"cell_type": "markdown", "id": f"text-{number}", "metadata": {}, "source": text},
        {"cell_type": "code", "id": f"code-{number}", "metadata": {}, "source": code, **not_yet_run},
    ]
