"""The error of the geometry stage."""


class GeometryError(ValueError):
    """A part cannot be drawn with these sizes. `joint` and `size` name the flexure's size at fault, if one is."""

    def __init__(self, message: str, joint: str | None = None, size: str | None = None) -> None:
        super().__init__(message)
        self.joint, self.size = joint, size
