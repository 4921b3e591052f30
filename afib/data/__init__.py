"""Public recordings: which there are, and how they are fetched and kept. Nothing is fetched until a user asks."""
