"""What several formats need: cells into values, rows into a table, and a process for fragile libraries."""
