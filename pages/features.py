"""What the classifier sees, beside what it was trained on."""

from afib.ui.notebook import features, frame

notebook, analysis = frame.begin("features")
step = frame.get_chosen_step(notebook, "features")
if step and step.id != features.STEP_ID:
    frame.show_step(notebook, analysis, step)
else:
    features.show(notebook, analysis)
