"""Straight-line arithmetic: what is measured, called and printed as source code."""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

# An expression is a variable's name, the index of a constant, or (operator, left, right). The
# operator "|+" adds the right to the modulus of the left.
Expression = Any

_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "|+": lambda left, right: abs(left) + right,
}
_COSTS = {"+": 1, "-": 1, "*": 1, "/": 4, "|+": 2}


class Program(NamedTuple):
    """Assignments that take `x` to `y`. Only builtins, so that a pickle needs nothing else."""

    statements: list[tuple[str, Expression]]
    constants: list[Any]
    tunable: list[int]  # those that only shape the function; the others place its zeros

    def __call__(self, x: Any, constants: Any = None) -> Any:
        known, values = {"x": x}, self.constants if constants is None else constants

        def value(term: Expression) -> Any:
            if isinstance(term, tuple):
                return _OPERATIONS[term[0]](value(term[1]), value(term[2]))
            return known[term] if isinstance(term, str) else values[term]

        for name, expression in self.statements:
            known[name] = value(expression)
        return known["y"]

    @property
    def cost(self) -> int:
        def of(term: Expression) -> int:
            return _COSTS[term[0]] + of(term[1]) + of(term[2]) if isinstance(term, tuple) else 0

        return sum(of(expression) for _, expression in self.statements)

    def constant(self, value: Any, tunable: bool = True) -> int:
        value = complex(value)
        if tunable:
            self.tunable.append(len(self.constants))
        self.constants.append(value if value.imag else value.real)
        return len(self.constants) - 1

    def let(self, name: str, expression: Expression) -> str:
        self.statements.append((name, expression))
        return name

    def shifted(self, term: Expression, by: Any, tunable: bool = False) -> Expression:
        return ("-", term, self.constant(by, tunable)) if by else term
