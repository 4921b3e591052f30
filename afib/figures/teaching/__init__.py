"""Pictures for the lessons, in type large enough for a projector."""
