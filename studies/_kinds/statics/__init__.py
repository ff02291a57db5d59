"""The `statics` study: reactions and drive effort over a cycle, metamorphic joints, and a part sized from them."""

from .study import StaticsStudy

STUDY = StaticsStudy
