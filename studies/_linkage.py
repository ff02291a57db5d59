"""The `linkage` key."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from rigid import Linkage

from ._schema import Keys
from ._units import Point


class LinkageKeys(Keys):
    """Rigid links, pinned where they share a joint."""

    joints: dict[str, Point]
    """Each joint's place."""
    links: dict[str, list[str]]
    """Each link's joints. The first two are its spine, and each further one hangs on an arm from its middle."""
    ground: str
    """The link that is clamped."""

    @classmethod
    def of(cls, linkage: Linkage) -> Self:
        return cls.model_validate({"joints": linkage.joints, "links": linkage.links, "ground": linkage.ground})

    def built(self) -> Linkage:
        return Linkage(self.joints, self.links, self.ground)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        self.built()
        return self
