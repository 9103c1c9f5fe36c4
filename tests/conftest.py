import os

import matplotlib
import mpmath
import pytest

from thiele_interp import backend

matplotlib.use("Agg")

INSTRUCTION_SET = os.environ.get("THIELE_TEST_INSTRUCTION_SET")


def pytest_configure():
    if INSTRUCTION_SET:
        from thiele_interp._kernels import _native

        _native.use_instruction_set(INSTRUCTION_SET)


def pytest_report_header():
    return f"thiele_interp backend: {backend()} {INSTRUCTION_SET or ''}"


@pytest.fixture
def fifty_digits():
    with mpmath.workdps(50):
        yield
