import math
from pathlib import Path

import numpy as np
import pytest

from tests.support import close
from weaklink import InputError, WeaklinkWarning, fit

TIMES = [120, 340, 510, 790, 1100, 1200, 1200, 1200]
FAILED = [1, 1, 1, 1, 1, 0, 0, 0]


def test_files_sequences_and_counts_agree(write):
    expected = fit(TIMES, "weibull", failed=FAILED)
    assert (expected.failures, expected.running, expected.rate) == (5, 3, None)
    rows = "120;yes;1\n340;TRUE;1\n510;1,0;1\n790;Y;1\n1100;1;1\n1200;No;2\n1200;false;1\n9;1;0\n"
    assert fit(Path(write("d.csv", f"Time;Failed;Count\n{rows}")), "Weibull") == expected
    assert fit(np.array(TIMES, float), "weibull", failed=np.array(FAILED, bool)) == expected
    assert fit(TIMES[:6], "weibull", failed=FAILED[:6], count=[1] * 5 + [3]) == expected


def test_a_unit_that_has_not_run_changes_nothing():
    with_it = fit([0, *TIMES], "gamma", failed=[0, *FAILED])
    assert with_it.intervals == fit(TIMES, "gamma", failed=FAILED).intervals


def test_the_ranking_is_by_aic_and_charges_for_each_field():
    result = fit(TIMES, failed=FAILED)
    aics = [entry.aic for entry in result.ranking]
    assert (result.life, result.mttf, aics) == ("exponential", 1292, sorted(aics))
    assert result.aic == close(2 + 10 * (1 + math.log(1292)))
    assert result.ranking[1].log_likelihood > result.log_likelihood
    assert result.ranking[1].aic == close(4 - 2 * result.ranking[1].log_likelihood)


def test_no_failures_give_only_a_bound():
    with pytest.raises(InputError, match=r"no unit has failed.* 1,000 .* below 0\.00230259.* 90%"):
        fit([100], failed=[False], count=[10], confidence=0.9)


def test_doubtful_fits_are_warned_of():
    with pytest.warns(WeaklinkWarning, match="is 10 times the longest time"):
        fit([10, 10], failed=[1, 0], count=[1, 9])
    with pytest.warns(WeaklinkWarning, match="15.9% of units below time 0"):
        assert fit([0, 2], "normal").mttf == close(1.0833154706, 1e-9)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ([], {}, "no units"),
        ([0, 0], {}, "every time is 0"),
        ([1, -2], {}, "index 1: the time is -2"),
        ([1, math.nan], {}, "index 1: the time is 'nan'"),
        ([math.inf], {}, "the time is 'inf'"),
        ([True], {}, "the time is 'True'"),
        ([1e200], {}, "1e100"),
        ({100: 3}, {}, "flat sequence"),
        (np.ones((2, 2)), {}, "flat sequence"),
        ([1, 2], {"failed": [1]}, "1 values, for 2 times"),
        ([1, 2], {"failed": [1, None]}, "'failed' is 'None'"),
        ([1, 2], {"count": [1, 0.5]}, "whole number"),
        ([1, 2], {"confidence": 95}, "as in 0.95"),
        ([1, 2], {"confidence": 0.05}, "as in 0.95"),
        ([1, 2], {"life": "weibul"}, "Did you mean 'weibull'"),
        ("d.csv", {"failed": [1]}, "a file has it as a column"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(InputError, match=words):
        fit(data, **options)


def test_every_faulty_row_is_listed(write):
    with pytest.raises(InputError) as caught:
        fit(write("d.csv", "time,failed\n5,1\n,1\n-3,1\n7,\n8,2\n9+,1\n1e-999,1\n"))
    places = [line.partition(": ")[0] for line in str(caught.value).splitlines()]
    assert places == [f"d.csv:{line}" for line in range(3, 9)]


@pytest.mark.parametrize("heading", ["status", "faild", "fialed", "state", "censor", "c"])
def test_a_flag_by_another_name_is_refused(write, heading):
    with pytest.raises(InputError, match=r"d.csv:1: column .* may say which units failed"):
        fit(write("d.csv", f"time,{heading}\n5,2\n7,1\n"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,uitval\n5,1\n7,0\n", "'uitval' may say which units failed"),
        (",time\nF,5\nS,7\n", "column number 1 may say which units failed"),
        ("time,note\n5,\n7,still running\n", "'note' may say which units failed"),
        ("time,failed,amount\n5,1,2\n7,0,30\n", "'amount' may say how many"),
        ("time,Number\n5,1001\n7,1002\n9,1007\n", "'number' may say how many"),
        ("time,status\n5,1\n7,0\n", "'status' may say which units failed"),
        ("time,censored\n5,2\n7,1\n", "1 or yes for a unit still running"),
        ("time,cuont\n5,2\n7,30\n", "'cuont' may say how many"),
        ("rig,time\na,5\nb,7\nTotal,12\n", "d.csv:4: 'Total' marks a summary"),
    ],
)
def test_other_columns_that_would_change_the_answer_are_refused(write, text, words):
    with pytest.raises(InputError, match=words):
        fit(write("d.csv", text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("serial,time\nA7,5\nB2,7\n", "'serial' is not used, and every row counts as a failure"),
        ("unit,time,failed\n1,5,1\n2,7,1\n", "'unit' is not used"),
        ("time,failed,censored\n5,1,0\n7,1,0\n", "'censored' is not used"),
    ],
)
def test_no_column_is_dropped_in_silence(write, text, words):
    with pytest.warns(WeaklinkWarning, match=words):
        assert fit(write("d.csv", text), "exponential").mttf == 6


def test_units_of_time(write):
    assert fit(write("d.csv", "Time [h]\n100\n300"), "exponential").mttf == 200
    assert fit(write("d.csv", "time,unit\n100,h\n3,days"), "exponential").mttf == 86
    found = fit(write("d.csv", "Days to failure\n48 h\n4\n1 week+"), "exponential")
    assert (found.mttf, found.time_unit) == (6.5, "d")
    with pytest.raises(InputError, match="no unit, and others have"):
        fit(write("d.csv", "time\n100\n3 days"))
    with pytest.raises(InputError, match="not clear that this is the time on test"):
        fit(write("d.csv", "Time (of day)\n10\n12"))
