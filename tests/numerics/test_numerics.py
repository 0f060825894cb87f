import math

import numpy as np
import pytest
from scipy import linalg, special

from tests.support import close
from weaklink.numerics.control import AccuracyError
from weaklink.numerics.markov import Chain
from weaklink.numerics.marks import Marks
from weaklink.numerics.quadrature import integrate
from weaklink.numerics.roots import narrow
from weaklink.numerics.table import Table


def test_poles_at_both_ends_at_every_scale():
    ends = np.array([1e-9, 1.0, 1e12])
    found = integrate(lambda u, v: (u**-0.8, v**-0.5), ends)
    assert found.tolist() == [close(special.beta(0.2, 0.5) * end**-0.3, 1e-11) for end in ends]


def test_a_step_with_no_mark_is_found():
    (found,) = integrate(lambda u, _: [(u < 0.5001) * 1.0], np.ones(1))
    assert found == close(0.5001, 1e-9)


def test_an_integral_with_no_value_is_an_error():
    with pytest.raises(AccuracyError):
        integrate(lambda u, _: [np.sqrt(0.5 - u)], np.ones(1))


def test_a_table_keeps_both_tails():
    table = Table(lambda t: np.exp(3 * np.log(t) - t) / 6, Marks())
    times = np.array([1e-30, 1e-3, 4, 300])
    before, after = table.integrals(times)
    assert before.tolist() == [close(x, 1e-9) for x in special.gammainc(4, times)]
    assert after.tolist() == [close(x, 1e-9) for x in special.gammaincc(4, times)]


def test_a_table_reaches_the_mass_at_a_pole_that_floats_cannot_resolve():
    table = Table(
        lambda t: np.where((t > 5) & (t < 6), 0.2 * np.abs(t - 5) ** -0.8, 0),
        Marks.at(np.empty(0), [5, 6]),
    )
    assert table.total == close(1, 1e-6)


def test_roots_are_neighbouring_floats():
    low, high = narrow(lambda t: t * t >= np.array([[2], [1e-40]]), np.zeros(2), np.full(2, 1e99))
    assert high.tolist() == np.nextafter(low, 1e9).tolist() == [close(math.sqrt(2)), close(1e-20)]


def test_a_chain_agrees_with_the_matrix_exponential():
    rates = np.random.default_rng(1).random((6, 6)) * (1 - np.eye(6))
    times = np.array([0, 0.3, 7, 1e200])
    found = Chain(np.eye(6)[0], rates, 6)(times)
    for time, row in zip([0, 0.3, 7, 100], found, strict=True):
        expected = linalg.expm((rates - np.diag(rates.sum(axis=1))) * time)[0]
        np.testing.assert_allclose(row, expected, rtol=1e-11)


def test_a_stiff_chain_keeps_its_slow_rate():
    rates = np.array([[0, 1e9, 0], [0, 0, 1e-12], [0, 0, 0]])
    (row,) = Chain(np.eye(3)[0], rates, 3)(np.array([3e12]))
    assert row[1] == close(math.exp(-3))
