"""Fitting a function, with samples added where the nodes crowd."""
