import pytest

from basestock.presentation import labels


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (19.3289, 19.3331, "19.33 (bounded: 19.328 to 19.334)"),
        (9.3331, 9.3372, "9.3 (bounded: 9.333 to 9.338)"),
        (14.998, 15.003, "15.00 (bounded: 14.998 to 15.003)"),
        (1_234_100.0, 1_234_950.0, "1230000 (bounded: 1234100 to 1235000)"),
        (0.00123412, 0.00123458, "0.00123 (bounded: 0.0012341 to 0.0012346)"),
    ],
)
def test_bounds_are_rounded_outwards_and_the_cost_keeps_the_digits_that_hold(lower, upper, text):
    assert labels.bounded(lower, upper) == text
