"""Least-squares rational fits, by variable projection over the poles.

For given poles the numerators are a linear problem, solved in an orthonormal basis (`basis`,
`problem`). Multiplying the denominator by 1 + d(x) moves the poles to the zeros of 1 + d. A
relaxed vector-fitting step (Gustavsen) and a Gauss-Newton step (Golub and Pereyra,
with Kaufman's Jacobian) both choose d by least squares (`relocation`): the first finds a basin
from afar, and the second its minimum. `search` adds and trades poles, and `degree`
chooses how many.

With real coefficients, an array of poles holds only those with Im >= 0.
"""
