"""The methods by which the splines and the grid are exported."""

from collections.abc import Callable
from typing import Any, Literal

from . import table_source, tables


class TableExports:
    """Both exports, for a class that can state its function as plain arrays."""

    def _exported(self) -> tables.Curve | tables.Mesh:
        raise NotImplementedError

    def to_function(self) -> Callable[..., Any]:
        """Return a function that JAX can compile and differentiate.

        It works in the array library of its arguments, and in the caller's units. It gives NaN
        where a call would raise, and takes dates as seconds since the first one's whole second.

        Returns
        -------
        callable
            A picklable function with one argument for each axis. They are broadcast together.
        """
        return tables.TableFunction(self._exported())

    def to_code(
        self,
        language: Literal["c", "fortran", "python"] = "c",
        *,
        name: str = "r",
        dtype: Literal["float64", "float32"] = "float64",
    ) -> str:
        """Return the source of one self-contained function, with an argument for each axis.

        It evaluates one point, in the caller's units, and gives NaN where a call would raise.

        Parameters
        ----------
        language : {"c", "fortran", "python"}, optional
            C99, Fortran 95, or Python that ``numba.njit`` compiles.
        name : str, optional
            An identifier of that language.
        dtype : {"float64", "float32"}, optional
            Of the arguments, the tables and the result.

        Returns
        -------
        str
            The source code.

        Raises
        ------
        ValueError
            For several components, or if `name` is no identifier of the language. Also for over
            500,000 coefficients: that allows about 62,000 rows, or grids of 176**2, 26**3 and 8**4.
        """
        return table_source.code(self._exported(), language, name, dtype)
