"""Passive fits.

For given poles the residues are a linear problem (`residues`) under a convex constraint, which
`cutting` meets by planes and `least_distance`. `descent` moves the poles within those planes, and
`result` converts the fit and words its cost.
"""
