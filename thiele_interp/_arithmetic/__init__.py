"""Doubles, double-double and mpmath numbers behind one face."""
