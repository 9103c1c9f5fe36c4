"""Least-squares rational fits, by variable projection over the poles.

For given poles the numerators are a linear problem, solved in an orthonormal basis (`basis`,
`regression`). Multiplying the denominator by 1 + d(x) moves the poles to the zeros of 1 + d. A step
of relaxed vector fitting (Gustavsen) and one of Levenberg-Marquardt (Golub and Pereyra, with
Kaufman's `jacobian`) both choose d by least squares (`pole_steps`). The first finds a basin from
afar, and the second its minimum. `regions` states the constraints on the poles.

`search` adds and exchanges poles. `degree` chooses how many by leave-one-out cross-validation
(`prediction`). `regularisation` bounds a stable fit outside its `band`, and `passive` enforces
passivity. `conversion` makes the continued fractions. `solver` runs these in turn, for each set of
`components` that shares its poles.

The rss is the weighted residual sum of squares. With real coefficients, an array of poles holds
only those with Im >= 0.
"""
