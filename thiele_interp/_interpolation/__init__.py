"""Making an interpolant, from a table or from a function."""
