"""Piecewise polynomials through a table, from local estimates of its derivatives.

`spline.spline` lists the steps. The estimator itself is in `_kernels/numpy_spline.py`.
"""
