"""Record with a phone from the notebook: the code, the live trace, and a class's board."""
