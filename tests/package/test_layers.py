"""Imports point one way."""

import ast
from pathlib import Path

import pytest

import thiele_interp

PACKAGE = Path(thiele_interp.__file__).parent
LAYERS = [
    {"__init__"},
    {"interpolate"},
    {"_minimax_fitter", "_least_squares_fitter", "_log_spline"},
    {"_interpolator", "_spline", "_grid"},
    {"_operators"},
    {"_plotting", "_export"},
    {"_interpolation", "_minimax", "_least_squares"},
    {"_result"},
    {"_input"},
    {"_trust"},
    {"_thiele", "_piecewise"},
    {"_kernels"},
    {"_arithmetic", "_warnings"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


def imported_layers(module):
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == len(module.parts):
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from (name.split(".")[0] for name in names)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_imports_point_down(module):
    own = module.with_suffix("").parts[0]
    assert [name for name in imported_layers(module) if DEPTH[name] <= DEPTH[own]] == []
