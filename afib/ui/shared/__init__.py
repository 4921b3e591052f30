"""What pages of every section use."""
