"""Passive fits.

For given poles the residues are a linear problem (`residues`) under a convex constraint. `cutting`
meets that by cutting planes, with `least_distance` for each quadratic program. `descent` moves the
poles within those planes, and `result` converts the fit and words its cost. `foster` recovers ideal
circuits from exact data.
"""
