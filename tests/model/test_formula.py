from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import close
from weaklink.model.formula import parse
from weaklink.model.functions import FormulaError

VALUES = {
    "lam": Decimal("0.5"),
    "pump-rate": Decimal(3),
    "a.b": Decimal(7),
    "two words": Decimal(9),
}


@pytest.mark.parametrize(
    ("text", "spelling", "value"),
    [
        ("1e-4", "0.0001", 1e-4),
        ("0.000010", "1e-5", 1e-5),
        ("010", "10", 10),
        ("-0", "0", 0),
        ("99.5%", "0.995", 0.995),
        ("2/lam", "2 / lam", 4),
        ("1-2-3", "1 - 2 - 3", -4),
        ("8/4/2", "8 / 4 / 2", 1),
        ("-2**2", "-2^2", -4),
        ("2^3^2", "2^3^2", 512),
        ("2^-1*4", "2^-1 * 4", 2),
        ("lam-1", "lam - 1", -0.5),
        ("2*pump-rate-lam", "2 * `pump-rate` - lam", 5.5),
        ("two words", "`two words`", 9),
        ("max(a.b,1,sqrt(4))+min(lam)", "max(a.b, 1, sqrt(4)) + min(lam)", 7.5),
        ("log(exp(2))", "log(exp(2))", 2),
        ("1 - exp(-1e-80)", "1 - exp(-1e-80)", 1e-80),
    ],
)
def test_value_and_spelling(text, spelling, value):
    formula = parse(text, VALUES)
    assert formula.text == spelling
    assert float(formula.value(VALUES)) == close(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("0,99", "comma"),
        ("2 +", "ends too early"),
        ("(1", "ends too early"),
        ("1 2", "'2' is out of place"),
        ("1/0", "divides by zero"),
        ("log(0)", "'log' has no value for 0"),
        ("sqrt(-1)", "'sqrt' has no value"),
        ("9^9^9^9", "too large"),
        ("1e400", "too large"),
        ("1e99999999999999999999", "too large"),
        ("exp(1, 2)", "one argument"),
        ("__import__('os')", "not one of the functions"),
        ("(" * 500 + "1" + ")" * 500, "nests"),
    ],
)
def test_faults(text, cause):
    with pytest.raises(FormulaError, match=cause):
        parse(text, VALUES).value(VALUES)


def test_a_name_that_is_also_a_subtraction_is_refused():
    with pytest.raises(FormulaError, match="both a parameter and a subtraction"):
        parse("a-b", {"a", "b", "a-b"})
    assert parse("`a-b`", {"a", "b", "a-b"}).parameters == ["a-b"]


@given(
    st.lists(
        st.sampled_from(["lam", "pump-rate", "2", "1e-3", "exp(", "min(", *"+-*/^(), `%"]),
        max_size=8,
    )
)
def test_any_text_is_refused_or_has_a_stable_spelling(pieces):
    try:
        formula = parse("".join(pieces), VALUES)
    except FormulaError:
        return
    assert parse(formula.text, VALUES).text == formula.text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 1 >= 2", 1),
        ("if(2 < 1, 1 / 0, 7)", 7),
        ("if(1 != 1, 2, if(3 == 3, 4, log(-1)))", 4),
        ("floor(-1.5) + ceil(1.2) + mod(7.5, 2)", 1.5),
        ("cos(pi)", -1),
    ],
)
def test_conditions_and_further_functions(text, value):
    formula = parse(text, ())
    assert float(formula.value({})) == value
    assert parse(formula.text, ()) == formula
