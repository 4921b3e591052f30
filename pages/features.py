"""What the classifier sees, beside what it was trained on."""

from afib.ui.notebook import features, frame

notebook, analysis = frame.begin("features")
if step := frame.get_chosen_step(notebook, "features"):
    frame.show_step(notebook, analysis, step)
else:
    features.show(notebook, analysis)
