"""A fit in other forms. Pickles look for PartialFractions here."""

from .expansions import PartialFractions

__all__ = ["PartialFractions"]
