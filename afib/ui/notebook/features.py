"""The features of a method, with their settings."""

import numpy as np

from afib.analysis import Analysis
from afib.ui.shared import widgets
from afib.ui.shared.state import Notebook

STEP_ID = "features"


def show(notebook: Notebook, analysis: Analysis) -> None:
    controls, picture = widgets.settings_and_picture_areas()
    with controls:
        widgets.show_settings(notebook, analysis.method, widgets.step_specs(notebook, analysis.method, STEP_ID))
    table = analysis.measurement.features
    if table is None:
        picture.info("This recording is unreadable, so it has no features.", icon=":material/info:")
        return
    rows = [
        {"Group": feature.group, "Feature": feature.label, "Value": np.round(value, 2), "Unit": feature.unit}
        for feature, value in zip(table.features, table.values[analysis.judgement.explained_row].tolist(), strict=True)
    ]
    picture.dataframe(rows, hide_index=True)
