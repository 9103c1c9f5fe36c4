"""A program as the text of one function in C, Fortran or Python."""

import math
import textwrap
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .names import require_usable
from .program import Expression, Program

LANGUAGES = ("c", "fortran", "python")

_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2}
_LINE_WIDTH = 100  # columns of Fortran, which allows 132


def options(language: Any, name: Any, dtype: Any) -> tuple[str, bool]:
    """Return the language, and whether the arithmetic is single."""
    if not (isinstance(language, str) and language.lower() in LANGUAGES):
        raise ValueError(f"`language` must be one of {LANGUAGES}, not {language!r}.")
    language = language.lower()
    require_usable(name, language)
    single = dtype in ("float32", np.float32, np.dtype(np.float32))
    if not (single or dtype in ("float64", float, np.float64, np.dtype(float))):
        raise ValueError(f'`dtype` must be "float64" or "float32", not {dtype!r}.')
    return language, single


def rounded_up(error: float) -> str:
    if not 0 < error < math.inf:
        return f"{error:.2e}"
    return f"{error * 1.005:.2e}"


class _Writer:
    def __init__(self, program: Program, language: str, name: str, single: bool) -> None:
        self.program, self.language, self.name, self.single = program, language, name, single

    def variable(self, name: str) -> str:
        return f"{name}0" if name == self.name.lower() else name

    def real(self, value: float) -> str:
        if not math.isfinite(value):
            raise ValueError("This fit has a constant beyond the range of `dtype`. Rescale x or y.")
        if self.language == "python":
            return repr(value)
        text = np.format_float_scientific(np.float32(value) if self.single else value, trim="0")
        if self.language == "c":
            return f"{text}f" if self.single else text
        return text if self.single else text.replace("e", "d")

    def number(self, value: complex) -> str:
        if not isinstance(value, complex):
            return self.real(value) if value >= 0 else f"({self.real(value)})"
        first = self.real(value.real)
        sign = "+" if value.imag >= 0 else "-"
        second = self.real(abs(value.imag))
        unit = "j" if self.language != "c" else " * I" if self.single else " * (double complex)I"
        if self.language == "fortran":
            return f"({first}, {self.real(value.imag)})"
        return f"({first} {sign} {second}{unit})"

    def expression(self, term: Expression, outer: int = 0) -> str:
        if not isinstance(term, tuple):
            return (
                self.variable(term)
                if isinstance(term, str)
                else self.number(self.program.constants[term])
            )
        sign, left, right = term
        if sign == "|+":  # only ever a whole statement, on the argument
            x = self.expression(left)
            size = f"({x} < 0 ? -{x} : {x})" if self.language == "c" else f"abs({x})"
            return f"{size} + {self.expression(right)}"
        value = self.program.constants[right] if isinstance(right, int) else 0j
        # Parentheses keep the order in which the error was measured.
        second = self.expression(right, _BINDING[sign] + 1)
        if sign in "+-" and isinstance(value, float) and value < 0:
            sign, second = "+" if sign == "-" else "-", self.real(-value)
        text = f"{self.expression(left, _BINDING[sign])} {sign} {second}"
        return f"({text})" if _BINDING[sign] < outer else text

    def lines(self, end: str = "") -> list[str]:
        return [
            f"    {self.variable(name)} = {self.expression(term)}{end}"
            for name, term in self.program.statements
        ]

    def locals(self) -> list[str]:
        return sorted({self.variable(name) for name, _ in self.program.statements})


def continued(line: str) -> str:
    return " &\n        ".join(
        textwrap.wrap(line, _LINE_WIDTH, break_long_words=False, break_on_hyphens=False)
    )


def text(program: Program, x: Any, language: str, name: str, single: bool, comment: str) -> str:
    """Return the source code. `x` shows whether the argument is complex."""
    writer = _Writer(program, language, name, single)
    takes = nb.is_complex(x)
    gives = takes or any(isinstance(c, complex) for c in program.constants)
    argument = writer.variable("x")
    result = writer.variable("y")
    notes = textwrap.wrap(comment, 92, break_on_hyphens=False)
    if language == "python":
        kind = "complex64" if takes else "float32"
        cast = []
        if single:
            cast = [f"    from numpy import {kind}", "", f"    {argument} = {kind}({argument})"]
        elif any(
            term == ("*", "x", "x") or term[0] == "|+"
            for _, term in program.statements
            if isinstance(term, tuple)
        ):
            cast = [f"    {argument} = {argument} - 0.0  # small integers would overflow"]
        lines = [f"def {name}({argument}):", *(f"    # {note}" for note in notes), *cast]
        lines += [*writer.lines(), f"    return {result}"]
    elif language == "c":
        real = "float" if single else "double"
        types = [f"{real} complex" if is_complex else real for is_complex in (takes, gives)]
        lines = ["#include <complex.h>", ""] if gives else []
        lines += ["/* " + "\n   ".join(notes) + " */"]
        lines += [f"{types[1]} {name}({types[0]} {argument})", "{"]
        lines += [f"    {types[1]} {', '.join(writer.locals())};", *writer.lines(";")]
        lines += [f"    return {result};", "}"]
    else:
        types = [
            f"{'complex' if z else 'real'}(kind({'1.0' if single else '1d0'}))"
            for z in (takes, gives)
        ]
        lines = [
            *(f"! {note}" for note in notes),
            f"pure function {name}({argument}) result({result})",
        ]
        lines += ["    implicit none", f"    {types[0]}, intent(in) :: {argument}"]
        lines += [f"    {types[1]} :: {', '.join(writer.locals())}", *writer.lines()]
        lines = [*map(continued, lines), f"end function {name}"]
    return "\n".join(lines) + "\n"
