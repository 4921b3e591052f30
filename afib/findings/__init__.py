"""What a reader must not miss besides AF. A finding describes, and does not diagnose."""
