"""Re-execute the book, and build its site and its PDF. Importing this loads none of the tools."""

from basestock.presentation.publishing.commands import build_pdf, reproduce
from basestock.presentation.publishing.tools import PublishingError

__all__ = ["PublishingError", "build_pdf", "reproduce"]
