"""A shape-changing mechanism as one flexible piece. Units are mm and MPa."""

from ._fold import Fold
from ._layout import Folding, Layout, lay_out

__all__ = ["Fold", "Folding", "Layout", "lay_out"]
