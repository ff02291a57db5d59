"""The `synthesize` study: from poses to ranked linkages, and on to a verified part."""

from .keys import SynthesizeStudy

STUDY = SynthesizeStudy
