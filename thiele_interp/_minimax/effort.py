"""A bound on the work of the starts of last resort, in steps, so results are reproducible."""

# The unit is one evaluation of the error at a few points. These are the costs of larger steps.
_TERMS_A_UNIT = 15_000  # levels of a fraction times points
_LEVELS_A_SAMPLE = 15  # sampling f, and finding the peaks among the samples
_PRODUCTS_A_UNIT = 150_000  # in the factorisations of Lawson's iteration
_LAWSON_OVERHEAD = 3
_FIT_OVERHEAD = 4  # an interpolant, and the bookkeeping of its peaks
_ENTRIES_A_UNIT = 25  # of a linear program
_BUDGET = 78_000  # the hardest fits that were seen to be certified took 74,000
_AT_A_JUMP = 0.25  # of the budget: most fits then end at half the jump, and none does better
_RENEWED = 0.1  # of the budget: what a further type has at least


class OutOfWork(Exception):
    """The starts of last resort have used their budget."""


class Effort:
    """The work that one request has done. All of it counts; only last resorts begin the bound."""

    def __init__(self) -> None:
        self._spent, self._budget, self._is_bounded = 0.0, float(_BUDGET), False

    def begin_type(self) -> None:
        """Let the first starts of a further type run freely. Its last resorts get what is left."""
        self.renew()
        self._is_bounded = False

    def renew(self) -> None:
        self._spent = min(self._spent, self._budget * (1 - _RENEWED))

    def begin_last_resorts(self, has_jump: bool) -> None:
        self._budget, self._is_bounded = _BUDGET * (_AT_A_JUMP if has_jump else 1), True

    def add_fit(self) -> None:
        self._spent += _FIT_OVERHEAD

    def add_evaluation(self, points: int, levels: int) -> None:
        self._spent += 1 + points * (levels + _LEVELS_A_SAMPLE) / _TERMS_A_UNIT

    def add_lawson_step(self, points: int, columns: int) -> None:
        self._spent += _LAWSON_OVERHEAD + points * columns**2 / _PRODUCTS_A_UNIT

    def add_linear_program(self, points: int, columns: int) -> None:
        self._spent += points * columns / _ENTRIES_A_UNIT

    def check(self) -> None:
        if self._is_bounded and self._spent > self._budget:
            raise OutOfWork
