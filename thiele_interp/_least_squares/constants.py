"""The constants of the pole iteration, which both twins read from here by name.

x is scaled so that its largest modulus is 1.
"""

from .._kernels.numpy_arnoldi import CONSTANT_SHARE as CONSTANT_SHARE

# ---- The linear problem

# The normal equations square the condition number. They serve while the rss is above this share of
# the data's: the first for a minimum to all digits, and the second for one that is only compared.
NORMAL_EQUATIONS_FINAL = 1e-8
NORMAL_EQUATIONS_ROUGH = 1e-10
# Components that add less than this share of the rss to the Gram matrix are left out of it. Vector
# fitting multiplies by the noisy data, and needs only a rough step.
GRAM_TRUNCATION = 1e-3
GRAM_TRUNCATION_OF_DATA = 1e-1
MAX_UNTRUNCATED = 3  # components: with so few, truncation saves nothing
MIN_SHARED_WEIGHT = 1e-3  # dividing the fit's basis by a smaller weight would cost digits
OUTER_RADII = 2.0  # from the centre of the samples: beyond this, a pole's term is almost constant
MIN_ONE_LESS_LEVERAGE = 1e-9  # rounding hides any less

# ---- Where poles may lie

MAX_MODULUS = 1e6  # further out, a pole's term would cancel the constant
NEAR_INFINITY = 2.0  # a pole of larger modulus is constrained through its reciprocal
STABILITY_MARGIN = 1e-10  # relative: keeps a stable pole so when a state matrix is rounded
CLEARANCE = 0.5  # gaps: a pole any nearer to the path makes a spike that the samples do not see
END_CLEARANCE = 0.02  # of that: how near a pole may come to an end of the path, from outside

# ---- Steps

VECTOR_DAMPING = 1e-4  # times the rss: just enough to hold the poles that the data does not place
FIRST_DAMPING = 1e-2  # times the rss, for a perturbation of mean square 1
MAX_DAMPING = 1e9  # at which a step is lost in rounding
CONSTRAINT_WEIGHT = 1e7  # of an active constraint, over that of the data
ACTIVE_RANGE = 0.5  # of a pole's distance to the samples: beyond it, its move is not linear
MAX_CORRECTIONS = 4  # second-order corrections of a step along a constraint
MAX_SAMPLES = 2000  # are enough to rank poles, and to tell their distance from the samples
# Along a flat valley the iteration may go on for ever. A gain of under this share of one
# parameter's worth, over so many steps, is far inside the error bars.
NEGLIGIBLE_GAIN = 0.01
SLOW_STEPS = 40
FINAL_TOL = 1e-6  # a smaller tolerance asks for the minimum itself
STALLED_STEPS = 3  # in a row, with gains below such a tolerance, end the iteration
