"""Analyse many recordings: find them, run them on all cores, and keep each row as it comes."""
