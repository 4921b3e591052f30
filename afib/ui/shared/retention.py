"""How long, and in how much memory, the server keeps the work of a tab that is no longer connected."""

KEEP_MINUTES = 30
