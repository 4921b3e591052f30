"""Open a recording, and see what was read from it."""

from afib.ui.shared import page
from afib.ui.start import screen

screen.show(page.begin("Is this atrial fibrillation?"))
