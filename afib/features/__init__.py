"""Pure functions on arrays, by family. Each feature is defined once and shared between methods."""
