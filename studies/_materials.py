"""The `material` key, and the library of named materials."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from ._schema import Keys, fold_case, suggestion
from ._units import Number, Stress, Unit

_HANDBOOK = "typical handbook values (ASM Handbook, vol. 2)"
# Starting values only: stock varies, and a printed or moulded polymer varies most.
LIBRARY: dict[str, dict[str, Any]] = {
    "nylon-6": {"E": 3450, "nu": 0.4, "yield": 70, "source": "Liu and McCarthy, 2020"},
    "polypropylene": {"E": 1350, "nu": 0.42, "yield": 35, "source": "Alqasimi, 2015"},
    "al-7075-t6": {"E": 71700, "nu": 0.33, "yield": 503, "density": 2810, "source": _HANDBOOK},
    "al-6061-t6": {"E": 68900, "nu": 0.33, "yield": 276, "density": 2700, "source": _HANDBOOK},
    "ti-6al-4v": {"E": 113800, "nu": 0.342, "yield": 880, "density": 4430, "source": _HANDBOOK},
}


class MaterialKeys(Keys):
    """A name from the library, the constants themselves, or a `name` with some constants changed."""

    name: str | None = None
    """A material of the library."""
    E: Stress
    """Young's modulus."""
    nu: Number
    """Poisson's ratio."""
    strength: Stress | None = Field(None, alias="yield")
    """The yield stress. A result above it carries a warning."""
    density: Annotated[float, Unit("kg/m^3", positive=True)] | None = None
    """For natural frequencies."""
    source: str | None = None
    """Where the constants come from, for the report."""

    @model_validator(mode="before")
    @classmethod
    def _from_library(cls, given: Any) -> Any:
        given = {"name": given} if isinstance(given, str) else given
        if not isinstance(given, dict) or given.get("name") is None:
            return given
        if (name := fold_case(str(given["name"]))) in LIBRARY:
            return LIBRARY[name] | given | {"name": name}
        if "E" in given:
            return given
        raise ValueError(f"'{given['name']}' is not in the library; {suggestion(name, LIBRARY)}")

    @field_validator("nu")
    @classmethod
    def _solid(cls, nu: float) -> float:
        if not -1 < nu < 0.5:
            raise ValueError(f"must lie between -1 and 0.5, not {nu:g}")
        return nu
