"""Linkages that guide a body through given poses."""

from ._bars import crossing
from ._defects import defects
from ._rr import RRLink, rr_links
from ._synthesize import Candidate, Synthesis, synthesize
from ._task import Task, Weights

__all__ = ["Candidate", "RRLink", "Synthesis", "Task", "Weights", "crossing", "defects", "rr_links", "synthesize"]
