from concurrent.futures import ThreadPoolExecutor

import pytest

import weaklink
from tests.support import close, hard_tree, tree
from weaklink.engine.limits import Limits


def test_the_memory_limit_is_named_with_the_way_to_raise_it():
    with pytest.raises(weaklink.LimitError, match=r"memory limit of 8 MB.*--memory-limit 16MB"):
        weaklink.analyze(hard_tree(40), memory_limit="8MB")


def test_raising_the_memory_limit_gives_the_answer():
    with pytest.raises(weaklink.LimitError):
        weaklink.analyze(hard_tree(9), memory_limit="200kB")
    assert weaklink.cuts(hard_tree(9), memory_limit="200MB").by_order == {9: 18}


@pytest.mark.parametrize(("name", "side"), [("native", 40), ("pyeda", 15)])
def test_the_time_limit_stops_either_engine(name, side):
    with pytest.raises(weaklink.LimitError, match=r"time limit of 0.3 s.*--time-limit"):
        weaklink.analyze(hard_tree(side), engine=name, time_limit=0.3)


def test_a_named_engine_is_never_replaced():
    with pytest.raises(weaklink.LimitError, match="--engine native"):
        weaklink.analyze(hard_tree(40), engine="pyeda")


@pytest.mark.parametrize(("count", "expected"), [(5, "pyeda"), (16, "pyeda"), (17, "native")])
def test_small_models_go_to_pyeda(count, expected):
    assert (
        weaklink.analyze(tree({"top": {"or": [f"e{i}" for i in range(count)]}})).engine == expected
    )


@pytest.mark.parametrize(
    ("text", "size"), [("2GB", 2**31), ("1.5 gib", 3 * 2**29), ("64m", 2**26), (77, 77)]
)
def test_sizes(text, size):
    assert Limits.parse(text, None).memory == size


@pytest.mark.parametrize(
    ("memory", "seconds"), [("8", 1), ("lots", 1), ("0GB", 1), (None, 0), (None, float("nan"))]
)
def test_bad_limits_are_refused(memory, seconds):
    with pytest.raises(weaklink.InputError, match="limit"):
        Limits.parse(memory, seconds)


def test_threads_do_not_disturb_each_other(engine):
    def parallel(count):
        model = tree({"top": {"and": [f"e{i}" for i in range(count)]}}, "0.5")
        return weaklink.analyze(model, engine=engine).failure_probability

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(parallel, range(1, 30))) == [close(0.5**n) for n in range(1, 30)]
