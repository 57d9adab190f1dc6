"""Released chapters import this name."""

from basestock.studies.workers import *  # noqa: F403
