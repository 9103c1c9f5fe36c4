"""A routine with tables and loops, as the text of one function in C, Fortran or Python.

Its body is written once, in a small part of Python: assignments, ``if``, ``else``, ``while``,
``for k in range(n)``, and the functions log and exp. Indices hold no brackets. It leaves its result
in ``y``.
"""

import math
import re
import textwrap
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .source import continued

_WIDTH = 100  # columns. Fortran allows 132
_FORTRAN_CHUNK = 64  # numbers in a data statement, which may have 39 continuation lines


class Routine(NamedTuple):
    """Scalars are real, but for `integers`, and ``y``, which has the type of the table ``c``."""

    arguments: list[str]
    tables: dict[str, Array]  # a 0-d one is a constant
    integers: list[str]
    scratch: dict[str, tuple[type, int]]  # arrays, with the type of their entries and their size
    body: str
    comment: str


class _Language:
    """What the three share: names, and the precision of numbers."""

    def __init__(self, routine: Routine, name: str, single: bool) -> None:
        self.routine, self.name, self.single = routine, name, single
        self.notes = textwrap.wrap(routine.comment, _WIDTH - 8, break_on_hyphens=False)
        self.is_complex = routine.tables["c"].dtype.kind == "c"
        assigned = set(re.findall(r"^ *(\w+) = ", routine.body, re.MULTILINE))
        self.reals = sorted(assigned - {"y", *routine.integers, *routine.arguments})

    def own(self, variable: str) -> str:
        """Return a variable's name, changed if the function has taken it."""
        return f"{variable}_" if variable == self.name.lower() else variable

    def listed(self, variables: list[str]) -> str:
        return ", ".join(map(self.own, variables))

    def lines(self) -> list[tuple[int, str]]:
        """Return the depth and the text of each line of the body."""
        body = re.sub(r"\b[a-z]\w*\b(?!\()", lambda word: self.variable(word[0]), self.routine.body)
        return [((len(line) - len(line.lstrip())) // 4, line.strip()) for line in body.splitlines()]

    def variable(self, word: str) -> str:
        routine = self.routine
        known = (
            *routine.tables,
            *routine.scratch,
            *routine.integers,
            *routine.arguments,
            *self.reals,
        )
        return self.own(word) if word == "y" or word in known else word

    def real(self, value: float) -> str:
        raise NotImplementedError

    def number(self, value: complex) -> str:
        raise NotImplementedError

    def numbers(self, a: Array) -> list[str]:
        write: Any = {"i": str, "f": self.real, "c": self.number}[a.dtype.kind]
        return list(map(write, a.ravel().tolist()))

    def digits(self, value: float) -> str:
        return str(np.float32(value)) if self.single else repr(value)


def _rows(words: list[str], indent: int) -> list[str]:
    """Return the words in lines that end in commas, but for the last."""
    count = max((_WIDTH - indent) // (max(map(len, words)) + 2), 1)
    rows = [", ".join(words[k : k + count]) for k in range(0, len(words), count)]
    return [" " * indent + row + "," * (k < len(rows) - 1) for k, row in enumerate(rows)]


def _blocks(lines: list[tuple[int, str]], words: dict[str, tuple[str, str]], end: str) -> list[str]:
    """Return the lines with each block opened and closed by `words`, and `end` after statements."""
    out: list[str] = []
    closers: list[str] = []
    for depth, line in [*lines, (0, "")]:
        while len(closers) > depth + (line == "else:"):
            out.append("    " * len(closers) + closers.pop())
        for pattern, (opener, closer) in words.items():
            if match := re.fullmatch(pattern, line):
                line = match.expand(opener)
                closers += [closer] * bool(closer)
                break
        else:
            line += end
        out.append("    " * (depth + 1) + line)
    return out[:-1]


class _Python(_Language):
    def variable(self, word: str) -> str:
        return f"_{self.name}_{word}" if word in self.routine.tables else super().variable(word)

    def real(self, value: float) -> str:
        return self.digits(value) if math.isfinite(value) else f'float("{value}")'

    def number(self, value: complex) -> str:
        return f"complex({self.real(value.real)}, {self.real(value.imag)})"

    def text(self) -> list[str]:
        if self.name in ("range", "float", "complex"):
            raise ValueError(f"`name` must not be {self.name!r}, which Python has taken.")
        routine, np_ = self.routine, self.own("np")
        kinds = {"i": "int64", "f": "float64", "c": "complex128"}
        kinds |= {"f": "float32", "c": "complex64"} if self.single else {}
        lines = [f"import numpy as {np_}", ""]
        for key, a in routine.tables.items():
            start, kind = f"{self.variable(key)} = {np_}", kinds[a.dtype.kind]
            if a.ndim:
                lines += [f"{start}.array([", *_rows(self.numbers(a), 4), f"], {np_}.{kind})"]
            else:
                lines += [f"{start}.{kind}({self.numbers(a)[0]})"]
        body = [f"# {note}" for note in self.notes]
        body += [f"{x} = {np_}.{kinds['f']}({x})" for x in map(self.own, routine.arguments)]
        for key, (kind_, size) in routine.scratch.items():
            body += [f"{self.own(key)} = {np_}.empty({size}, {np_}.{kinds[np.dtype(kind_).kind]})"]
        for depth, line in self.lines():
            body += ["    " * depth + re.sub(r"\b(log|exp)\(", rf"{np_}.\1(", line)]
        body += [f"return {np_}.{kinds['fc'[self.is_complex]]}({self.own('y')})"]
        lines += ["", "", f"def {self.name}({self.listed(routine.arguments)}):"]
        return lines + [f"    {line}" for line in body]


class _C(_Language):
    def real(self, value: float) -> str:
        if math.isfinite(value):
            return self.digits(value) + "f" * self.single
        word = "NAN" if math.isnan(value) else "-" * (value < 0) + "INFINITY"
        return word if self.single else f"(double){word}"

    def number(self, value: complex) -> str:
        unit = "I" if self.single else "(double complex)I"
        return f"{self.real(value.real)} + {self.real(value.imag)} * {unit}"

    def text(self) -> list[str]:
        routine, real, f = self.routine, "float" if self.single else "double", "f" * self.single
        kinds = {"i": "int", "f": real, "c": f"{real} complex"}
        result = kinds["fc"[self.is_complex]]
        lines = ["#include <complex.h>"] * self.is_complex + ["#include <math.h>", ""]
        lines += ["/* " + "\n   ".join(self.notes) + " */"]
        arguments = ", ".join(f"{real} {self.own(x)}" for x in routine.arguments)
        lines += [f"{result} {self.name}({arguments})", "{"]
        for key, a in routine.tables.items():
            start = f"    static const {kinds[a.dtype.kind]} {self.own(key)}"
            if a.ndim:
                lines += [f"{start}[{a.size}] = {{", *_rows(self.numbers(a), 8), "    };"]
            else:
                lines += [f"{start} = {self.numbers(a)[0]};"]
        for key, (kind, size) in routine.scratch.items():
            lines += [f"    {kinds[np.dtype(kind).kind]} {self.own(key)}[{size}];"]
        lines += [
            f"    int {self.listed(routine.integers)};",
            f"    {real} {self.listed(self.reals)};",
        ]
        lines += [f"    {result} {self.own('y')};"]
        changes = {" and ": " && ", " or ": " || ", "//": "/", r"\b(log|exp)\(": rf"\1{f}("}
        changes[r"(\([^()]*\)) % (\w+)"] = rf"fmod{f}(\1, \2)"
        words = {
            r"(if|while) (.*):": (r"\1 (\2) {", "}"),
            r"else:": ("} else {", ""),
            r"for (\w+) in range\((.*)\):": (r"for (\1 = 0; \1 < \2; \1++) {", "}"),
        }
        body = [(depth, _changed(line, changes)) for depth, line in self.lines()]
        return [*lines, *_blocks(body, words, ";"), f"    return {self.own('y')};", "}"]


class _Fortran(_Language):
    def real(self, value: float) -> str:
        if not math.isfinite(value):
            return self.own("nan" if math.isnan(value) else "inf" if value > 0 else "minus_inf")
        text = self.digits(value)
        return text if self.single else text.replace("e", "d") if "e" in text else f"{text}d0"

    def number(self, value: complex) -> str:
        return f"({self.real(value.real)}, {self.real(value.imag)})"

    def text(self) -> list[str]:
        routine, one = self.routine, "1.0" if self.single else "1d0"
        kinds = {"i": "integer", "f": f"real(kind({one}))", "c": f"complex(kind({one}))"}
        arguments, y = self.listed(routine.arguments), self.own("y")
        lines = ["implicit none", f"{kinds['f']}, intent(in) :: {arguments}"]
        data = []
        for key, a in routine.tables.items():
            key, numbers = self.own(key), self.numbers(a)
            lines += [f"{kinds[a.dtype.kind]} :: {key}" + f"(0:{a.size - 1})" * bool(a.ndim)]
            for k in range(0, a.size, _FORTRAN_CHUNK):
                some = numbers[k : k + _FORTRAN_CHUNK]
                data += [f"data {key}" + f"({k}:{k + len(some) - 1})" * bool(a.ndim) + " / &"]
                data += [f"{row} &" for row in _rows(some, 4)] + ["/"]
        # Fortran has no literals for these, so they are given by their bits.
        used, integer = set(re.findall(r"\b\w*(?:nan|inf)_?\b", " ".join(data))), self.own("long")
        if used:
            lines += [
                f"integer, parameter :: {integer} = selected_int_kind({9 if self.single else 18})"
            ]
        for value in (np.nan, np.inf, -np.inf):
            if (word := self.real(value)) in used:
                bits = np.float32(value).view("i4") if self.single else np.float64(value).view("i8")
                lines += [f"{kinds['f']}, parameter :: {word} = transfer({bits}_{integer}, {one})"]
        for key, (kind, size) in routine.scratch.items():
            lines += [f"{kinds[np.dtype(kind).kind]} :: {self.own(key)}(0:{size - 1})"]
        lines += [f"integer :: {self.listed(routine.integers)}"]
        lines += [f"{kinds['f']} :: {self.listed(self.reals)}"]
        lines += [f"{kinds['fc'[self.is_complex]]} :: {y}", *data]
        changes = {" and ": " .and. ", " or ": " .or. ", "//": "/", r"\[": "(", r"\]": ")"}
        changes[r"(\([^()]*\)) % (\w+)"] = r"mod(\1, \2)"
        words = {
            r"if (.*):": (r"if (\1) then", "end if"),
            r"else:": ("else", ""),
            r"while (.*):": (r"do while (\1)", "end do"),
            r"for (\w+) in range\((.*)\):": (r"do \1 = 0, \2 - 1", "end do"),
        }
        body = [(depth, _changed(line, changes)) for depth, line in self.lines()]
        return [
            *(f"! {note}" for note in self.notes),
            f"function {self.name}({arguments}) result({y})",
            *(f"    {line}" for line in lines),
            *map(continued, _blocks(body, words, "")),
            f"end function {self.name}",
        ]


def _changed(line: str, changes: dict[str, str]) -> str:
    for pattern, replacement in changes.items():
        line = re.sub(pattern, replacement, line)
    return line


def text(routine: Routine, language: str, name: str, single: bool) -> str:
    """Return the source code."""
    writers: dict[str, type[_C | _Fortran | _Python]]
    writers = {"c": _C, "fortran": _Fortran, "python": _Python}
    return "\n".join(writers[language](routine, name, single).text()) + "\n"
