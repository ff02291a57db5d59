"""report.html: one file that needs no network, built from sections of escaped blocks."""

from .blocks import Html, Section, number, picture, table, text
from .page import report

__all__ = ["Html", "Section", "number", "picture", "report", "table", "text"]
