"""The `frame` study: a space frame that morphs between two shapes."""

from .keys import FrameStudy

STUDY = FrameStudy
