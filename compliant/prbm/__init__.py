"""Pseudo-rigid-body models: rigid links and springs that stand for flexible members. Units are mm, N, MPa, rad."""
