"""Review: where a file opens, and its beats are corrected."""

from vfctui.tui.screens.review.screen import ReviewScreen

__all__ = ["ReviewScreen"]
