"""Bistable elements, designed from their requirements. Units are mm, N, MPa and radians."""

from ._crank_design import design_crank_slider
from ._crank_model import CrankSliderModel
from ._crank_outline import crank_slider_outline
from ._crank_slider import CrankSlider, LivingHinge
from ._errors import RequirementError

__all__ = [
    "CrankSlider",
    "CrankSliderModel",
    "LivingHinge",
    "RequirementError",
    "crank_slider_outline",
    "design_crank_slider",
]
