"""The public docstrings are complete, by numpydoc's validation."""

import inspect

import pytest

import thiele_interp

validate = pytest.importorskip("numpydoc.validate")
docscrape = pytest.importorskip("numpydoc.docscrape")

# The summary is on the first line, and not every docstring needs more, or a See Also.
OPTIONAL = {"GL01", "ES01", "SA01", "EX01"}
CLASSES = [name for name in thiele_interp.__all__ if name[0].isupper() and "Warning" not in name]
WITH_EXAMPLES = [
    *(name for name in CLASSES if name != "PartialFractions"),
    *(
        f"ThieleInterpolator.{name}"
        for name in ("__call__", "from_function", "from_taylor", "integrate", "poles", "solve")
    ),
    "LeastSquaresFitter.standard_error",
    "MinimaxFitter.for_error",
]


def own_methods(name):
    return [
        f"{name}.{member}"
        for cls in getattr(thiele_interp, name).__mro__
        if cls.__name__ == name or cls.__module__.startswith("thiele_interp._export")
        for member, value in vars(cls).items()
        if (inspect.isfunction(value) or isinstance(value, classmethod))
        and (member == "__call__" or not member.startswith("_"))
    ]


def faults(name, ignored):
    found = validate.validate(f"thiele_interp.{name}")["errors"]
    return [message for code, message in found if code not in ignored]


@pytest.mark.parametrize(
    "name", ["backend", *CLASSES, *(method for name in CLASSES for method in own_methods(name))]
)
def test_validation(name):
    ignored = OPTIONAL - {"EX01"} if name in WITH_EXAMPLES else OPTIONAL
    # The fields of a named tuple are listed as its attributes.
    assert faults(name, ignored | {"PR01"} if name == "PartialFractions" else ignored) == []


@pytest.mark.parametrize("name", CLASSES)
def test_every_attribute_is_listed(name):
    cls = getattr(thiele_interp, name)
    entries = docscrape.NumpyDocString(inspect.getdoc(cls))["Attributes"]
    listed = {word for entry in entries for word in entry.name.split(", ")}
    properties = {
        member
        for member, value in inspect.getmembers(cls)
        if isinstance(value, property) and not member.startswith("_")
    }
    assert listed
    assert properties <= listed
