"""Things to hand on: reports, notebooks, tables and settings files."""
