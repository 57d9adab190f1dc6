"""Released chapters import this name."""

from basestock.studies.what_if import *  # noqa: F403
