"""Linkages that guide a body through given poses."""

from ._bars import crossing
from ._defects import defects
from ._rr import RRLink, rr_links

__all__ = ["RRLink", "crossing", "defects", "rr_links"]
