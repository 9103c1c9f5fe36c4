"""Fits to the precision of the data itself: ``tol="auto"``."""
