"""A**-0.5 @ b for a sparse matrix, by one shifted solve for each pole of a best approximation.

The relative error of the approximation on the spectrum bounds that of the result.
"""

import numpy as np
from matplotlib import pyplot as plt
from scipy import fft, sparse
from scipy.sparse.linalg import spsolve

from thiele_interp import MinimaxFitter

size = 2000
laplacian = sparse.diags_array(
    [-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size), format="csc"
)
identity = sparse.eye_array(size, format="csc")
b = np.random.default_rng(0).standard_normal(size)

# The sine transform diagonalises this matrix, which gives the truth to compare with.
spectrum = 4 * np.sin(np.arange(1, size + 1) * np.pi / (2 * size + 2)) ** 2
truth = fft.idst(fft.dst(b, 1) / np.sqrt(spectrum), 1)

degrees, bounds, errors = range(2, 19, 2), [], []
for degree in degrees:
    r = MinimaxFitter(lambda x: x**-0.5, spectrum[[0, -1]], degree, weight="relative")
    poles, residues, polynomial = r.partial_fractions()
    result = polynomial.coef[0] * b
    for pole, residue in zip(poles.real, residues.real, strict=True):  # all real and negative
        result += residue * spsolve(laplacian - pole * identity, b)
    bounds.append(r.error)
    errors.append(np.linalg.norm(result - truth) / np.linalg.norm(truth))
    print(f"{degree:2} solves: relative error {errors[-1]:.2e}, bound {r.error:.2e}")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
r.plot(ax=left)
right.semilogy(degrees, bounds, label="certified bound")
right.semilogy(degrees, errors, "o", label="measured")
right.set(xlabel="shifted solves", ylabel="relative error of $A^{-1/2} b$")
right.legend()
figure.savefig("matrix_function.png", dpi=100)
