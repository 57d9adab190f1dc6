from pathlib import PurePosixPath, PureWindowsPath

import pytest

from basestock.presentation.publishing.notebooks import scrub


@pytest.mark.parametrize(
    ("home", "text", "expected"),
    [
        (PurePosixPath("/home/a"), "/home/a/work/book/x /home/a/y", "./book/x ~/y"),
        (PurePosixPath("/home/a"), "/home/ab/y", "/home/ab/y"),
        (PureWindowsPath("C:/Users/a"), r"C:\Users\a\work\book\x C:\Users\a\y", "./book/x ~/y"),
        (PureWindowsPath("C:/Users/a"), r"'C:\\Users\\a\\work\\x' \alpha", r"'./x' \alpha"),
        (PureWindowsPath("C:/Users/a"), "WindowsPath('C:/Users/a/y')", "WindowsPath('~/y')"),
    ],
)
def test_every_system_prints_a_scrubbed_path_alike(home, text, expected):
    assert scrub(text, {home: "~", home / "work": "."}) == expected
