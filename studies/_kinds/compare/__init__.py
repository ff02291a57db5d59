"""The `compare` study: the pseudo-rigid-body model beside FEA, and beside a test bench."""

from .study import CompareStudy

STUDY = CompareStudy
