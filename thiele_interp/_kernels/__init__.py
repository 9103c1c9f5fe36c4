"""Pure array functions, as a numpy and a compiled twin behind one interface."""

import os
from types import ModuleType
from typing import Literal

from .._arithmetic.numbers import Array
from . import numpy_twin


def _choose() -> ModuleType:
    wanted = os.environ.get("THIELE_INTERP_BACKEND", "").strip().lower()
    if wanted not in ("", "compiled", "numpy"):
        raise ValueError(f"THIELE_INTERP_BACKEND must be 'compiled' or 'numpy', not {wanted!r}.")
    if wanted == "numpy":
        return numpy_twin
    try:
        from . import compiled_twin
    except ImportError as error:
        if wanted:
            raise ImportError(
                "THIELE_INTERP_BACKEND is 'compiled', but the extension was not built. "
                "Install a wheel, or build it with GCC or Clang."
            ) from error
        return numpy_twin
    return compiled_twin


_active = _choose()
evaluate_point = _active.evaluate_point  # bound once: the lookup would be a tenth of the call
evaluate_grid_point = _active.evaluate_grid_point


def kernels_for(a: Array) -> ModuleType:
    """Return the fastest twin that handles the kind of number in `a`."""
    return numpy_twin if a.dtype.hasobject else _active


def backend() -> Literal["compiled", "numpy"]:
    """Return the name of the kernels in use.

    Returns
    -------
    str
        ``"compiled"``, or ``"numpy"`` if the package was installed without a compiler or
        the environment variable ``THIELE_INTERP_BACKEND`` was ``numpy`` at import.
    """
    return "numpy" if _active is numpy_twin else "compiled"
