"""A module for each format. Each turns bytes into `Contents`: tables of named columns."""
