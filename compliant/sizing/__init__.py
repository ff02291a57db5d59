"""Starting sizes for flexures, from the rotations and reactions of the joints that they replace."""

from ._leaf import LeafLimits, SizedLeaf, size_leaf

__all__ = ["LeafLimits", "SizedLeaf", "size_leaf"]
