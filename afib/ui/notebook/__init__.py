"""The Notebook pages: one recording, step by step."""
