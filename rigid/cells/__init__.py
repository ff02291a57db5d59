"""Linkages for a unit cell that changes shape (Alqasimi, 2015, chapter 5). Lengths are in mm."""

from ._cell import Cell
from ._chains import Chain, chains
from ._search import CellLinkage, search_cell

__all__ = ["Cell", "CellLinkage", "Chain", "chains", "search_cell"]
