import pytest

from weaklink.views.numbers import number, probability


@pytest.mark.parametrize(
    ("value", "complement", "text"),
    [
        (0.97848, 0.02152, "0.97848"),
        (1 - 2e-9, 2e-9, "0.999 999 998"),
        (2e-9, 1 - 2e-9, "2.0e-9"),
        (0.9999, 1e-4, "0.9999"),
        (1 - 1.23456e-7, 1.23456e-7, "0.999 999 877"),
        (1.0, 2e-18, "1 - 2.0e-18"),
        (1.0, 0.0, "1"),
        (0.0, 1.0, "0"),
        (None, None, "-"),
    ],
)
def test_a_probability_is_never_rounded_to_one(value, complement, text):
    assert probability(value, complement) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1200.0, "1200"),
        (1234567.0, "1.23457e6"),
        (-0.5, "-0.5"),
        (0.00099999999, "0.001"),
        (float("inf"), "inf"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text
