"""The Teach pages: lessons, simulator and quiz."""
