"""The `shape-change` study: from profiles to a chain, a mechanism and a flexible part."""

from .keys import ShapeChangeStudy

STUDY = ShapeChangeStudy
