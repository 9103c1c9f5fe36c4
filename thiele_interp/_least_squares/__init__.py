"""Least-squares rational fits, by variable projection over the poles.

For given poles the numerators are a linear problem, solved in an orthonormal basis (`basis`,
`regression`). Multiplying the denominator by 1 + d(x) moves the poles to the zeros of 1 + d. A
relaxed vector-fitting step (Gustavsen) and a Gauss-Newton step (Golub and Pereyra,
with Kaufman's Jacobian) both choose d by least squares (`pole_steps`): the first finds a basin
from afar, and the second its minimum. `search` adds and trades poles within their
`regions`, `degree` chooses how many by `prediction`, and `taming` bounds a stable fit outside its
`band`. `passive` keeps a network so. `solver` runs these in turn, and has `conversion` make the
continued fractions.

With real coefficients, an array of poles holds only those with Im >= 0.
"""
