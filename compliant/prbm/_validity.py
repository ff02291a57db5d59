"""The warning of a model that is used outside its range."""

import warnings


class ValidityWarning(UserWarning):
    """A model is used outside the range for which it was fitted."""


def warn(*doubts: str) -> None:
    """Laid at the line that called the model."""
    for doubt in doubts:
        warnings.warn(doubt, ValidityWarning, stacklevel=3)
