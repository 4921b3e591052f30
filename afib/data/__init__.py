"""Public recordings: which there are, and how they are fetched and kept. Nothing is fetched until a user asks."""

PAUSE_LABEL = "Waiting, as the server asks"  # of the progress that a download reports each second of a pause
