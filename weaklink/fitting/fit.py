"""`fit`, and what it returns. docs/fit.md defines the fields."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, ClassVar

from weaklink.api.options import DataFrame, FilePath, file_name, is_frame
from weaklink.errors import InputError, some, suggestion, warn
from weaklink.fitting import LIVES, Unfit
from weaklink.fitting.sample import Record, Sample, check_sample
from weaklink.model.draft import Faults
from weaklink.model.fields import dimension_of
from weaklink.model.formula import number_in
from weaklink.model.functions import FormulaError
from weaklink.model.units import in_unit
from weaklink.result import Result

if TYPE_CHECKING:
    from weaklink.fitting.estimates import Estimate, Question

_FAR_BEYOND = 2
_MAX_B_LIVES = 100
_NOTABLE_MASS = 1e-3


@dataclass(frozen=True, kw_only=True)
class ConfidenceInterval:
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class BLife(ConfidenceInterval):
    """The time by which some percentage of all units has failed."""

    time: float


@dataclass(frozen=True, kw_only=True)
class FittedLife:
    """The fields of other lives are None. With a `defective_share`, the rest are of those units."""

    life: str
    rate: float | None = None
    shape: float | None = None
    scale: float | None = None
    mu: float | None = None
    sigma: float | None = None
    mean: float | None = None
    std: float | None = None
    defective_share: float | None = None
    mttf: float
    log_likelihood: float
    aic: float


@dataclass(frozen=True, kw_only=True)
class Fit(FittedLife, Result):
    """The first life of `ranking`, with an interval for each of its fields and for `mttf`."""

    failures: int
    running: int
    confidence: float
    interval_method: str
    intervals: Mapping[str, ConfidenceInterval]
    ranking: Sequence[FittedLife]
    left_out: Mapping[str, str]
    time_unit: str | None = None
    fixed: Sequence[str] = ()
    b_lives: Mapping[str, BLife] = field(default_factory=dict, hash=False)

    if TYPE_CHECKING:
        question: ClassVar[Question]  # for a plot, which needs the data; it is no field


def fit(
    data: FilePath | DataFrame | Iterable[float],
    life: str | None = None,
    *,
    confidence: float = 0.95,
    fix: Mapping[str, float | str] | None = None,
    b_life: float | str | Iterable[float | str] = (),
    defective: bool = False,
    column: Mapping[str, str | Sequence[str]] | None = None,
    failed: Iterable[object] | None = None,
    count: Iterable[int] | None = None,
    end: Iterable[float | None] | None = None,
    entry: Iterable[float] | None = None,
) -> Fit:
    """The maximum-likelihood `life` for life data; by default, the best of five by AIC.

    `fix` holds one field, as in {"shape": 2}. `b_life` adds the times by which these percentages
    fail. If `defective`, only a share of the units can fail at all.

    `data` is a CSV file, a workbook or a DataFrame, whose columns `column` may name; or it is the
    times. With times, `failed` is false for each unit that is still running, `count` says how many
    units each stands for, and `entry` from what age it was watched. With `end`, a unit failed
    between its time and its end, or is still running if that is None.

    >>> fit([100, 300, 400], "exponential", failed=[True, True, False]).mttf
    400.0
    """
    if not (isinstance(confidence, Real) and 0.5 <= confidence <= 0.999999):
        raise InputError(
            f"the confidence is {confidence!r}; it must be from 0.5 to 0.999999, as in 0.95."
        )
    lives, percentages = _lives(life, fix or {}), _percentages(b_life)
    lists = {"failed": failed, "count": count, "end": end, "entry": entry}
    data = file_name(data) if is_frame(data) else data
    if isinstance(data, str | os.PathLike):
        if given := [name for name, values in lists.items() if values is not None]:
            raise InputError(f"`{given[0]}` goes with a list of times; a file has it as a column.")
        from weaklink.fitting.data_file import read_life_data

        (sample, unit), place = read_life_data(os.fspath(data), column), f"{os.fspath(data)}: "
    elif column:
        raise InputError("`column` is for a file's headings, and these are times.")
    else:
        sample, unit, place = _given_sample(data, lists), None, ""
    from weaklink.fitting.estimates import Question

    fixed = {name: _fixed_value(name, value, unit) for name, value in (fix or {}).items()}
    question = Question(sample, float(confidence), fixed, bool(defective))
    result = _fit(question, lives, percentages, place, unit)
    object.__setattr__(result, "question", question)
    return result


def _lives(life: str | None, fix: Mapping[str, object]) -> list[str]:
    """Those to try. A field that is held names its own: a shape or a scale is a Weibull life's."""
    if not isinstance(fix, Mapping) or len(fix) > 1:
        raise InputError("--fix holds one field, as in shape=2.")
    if life is not None and (life := str(life).lower()) not in LIVES:
        hint = suggestion(life, LIVES) or f" Use one of {some(LIVES)}."
        raise InputError(f"the life {life!r} cannot be fitted.{hint}")
    lives = [life] if life else list(LIVES)
    if not fix:
        return lives
    known = {
        name: kind for kind in reversed(lives) for name in LIVES[kind] if kind != "exponential"
    }
    if (name := next(iter(fix))) not in known:
        hint = (
            f"It can hold {some(sorted(known))}." if known else "Its only field is the one to fit."
        )
        raise InputError(
            f"--fix cannot hold {name!r} of {f'a {life}' if life else 'any'} life. {hint}"
        )
    return [known[name]]


def _fixed_value(name: str, given: object, unit: str | None) -> float:
    try:
        value = in_unit(str(given), dimension_of(name), unit or "")
    except FormulaError as error:
        cause = error if unit or not dimension_of(name) else "the data has no unit of time"
        raise InputError(f"--fix {name} is {given!r}: {cause}.") from None
    least, most = {"shape": (1e-3, 1e6), "mu": (-230, 230), "sigma": (1e-6, 1e3)}.get(
        name, (1e-100, 1e100)
    )
    if value is None or not least <= value <= most:
        raise InputError(f"--fix {name} is {given!r}; it must be from {least:g} to {most:g}.")
    return float(value)


def _percentages(given: object) -> dict[str, float]:
    """Each B-life's key, and its share of the units."""
    found: dict[str, float] = {}
    for one in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        number = number_in(str(one).strip().removesuffix("%").lstrip("BbLl"))
        if number is None or not 1e-10 <= number <= 100 - 1e-10 or len(found) == _MAX_B_LIVES:
            raise InputError(
                f"the B-life is {one!r}; it must be a percentage above 0 and below 100, as in 10. "
                f"Up to {_MAX_B_LIVES} may be given."
            )
        found[f"{number:f}"] = float(number / 100)
    return found


def _fit(
    question: Question,
    lives: list[str],
    percentages: dict[str, float],
    place: str,
    unit: str | None,
) -> Fit:
    from weaklink.fitting.estimates import estimate

    sample, found, left_out = question.sample, [], {}
    _check_evidence(question, lives, place)
    for life in lives:
        try:
            found.append(estimate(life, question))
        except Unfit as reason:
            left_out[life] = str(reason)
    if not found:
        raise InputError(f"{place}a {lives[0]} life cannot be fitted: {left_out[lives[0]]}.")
    found.sort(key=lambda one: one.aic)
    best = found[0]
    try:
        intervals = best.intervals()
        ranges = {key: best.time_range(share) for key, share in percentages.items()}
    except Unfit:
        raise InputError(
            f"{place}the intervals of the {best.life} life are too wide to compute. "
            "Try a lower confidence."
        ) from None
    _caution(best, sample, place)
    ranking = [
        FittedLife(life=one.life, **one.values, log_likelihood=one.log_likelihood, aic=one.aic)
        for one in found
    ]
    return Fit(
        **vars(ranking[0]),
        failures=sample.failures,
        running=sample.running.units,
        confidence=question.confidence,
        interval_method=best.method,
        intervals={k: ConfidenceInterval(lower=a, upper=b) for k, (a, b) in intervals.items()},
        ranking=ranking,
        left_out=left_out,
        time_unit=unit,
        fixed=list(question.fixed),
        b_lives={
            key: BLife(time=best.time_to(percentages[key]), lower=a, upper=b)
            for key, (a, b) in ranges.items()
        },
    )


def _check_evidence(question: Question, lives: list[str], place: str) -> None:
    sample, confidence = question.sample, question.confidence
    if not (sample.failures or sample.running.units):
        raise InputError(f"{place}there are no units to fit a life to.")
    if not (sample.between.counts.size or sample.exposure() > 0):
        raise InputError(f"{place}every time is 0, or its unit's entry, so no life can be fitted.")
    if question.is_defective and not sample.running.units:
        raise InputError(f"{place}every unit has failed, so --defective has no others to find.")
    has_bound = lives == ["weibull"] and "shape" in question.fixed and not question.is_defective
    if not (sample.failures or has_bound):
        rate = -math.log1p(-confidence) / sample.exposure()
        raise InputError(
            f"{place}no unit has failed, so no life can be fitted. If the rate is constant, a "
            f"total time of {sample.exposure():,.12g} with no failure puts it below {rate:.6g}, "
            f"and the mean life above {1 / rate:.6g}, with {confidence * 100:g}% confidence "
            "(one-sided). --fix shape=S gives such a bound for a Weibull life."
        )


def _caution(best: Estimate, sample: Sample, place: str) -> None:
    values = best.values
    if not sample.failures:
        warn(f"{place}no unit has failed, so there is no estimate: only the lower bounds count.")
    elif (ratio := values["mttf"] / sample.longest) > _FAR_BEYOND:
        warn(
            f"{place}the mean life is {ratio:.3g} times the longest time in the data, so it and "
            f"its interval hold only if the life stays {best.life} far beyond the test."
        )
    if best.life == "normal":
        below = math.erfc(values["mean"] / values["std"] / math.sqrt(2)) / 2
        if below > _NOTABLE_MASS:
            warn(
                f"{place}this normal life puts {below:.1%} of units below time 0. They count as "
                "failed at time 0, so its mttf is above its mean."
            )


def _given_sample(times: object, lists: Mapping[str, object]) -> Sample:
    texts = _texts("data", times)
    columns: list[Sequence[str | None]] = []
    for name, values in lists.items():
        columns.append([None] * len(texts) if values is None else _texts(name, values))
        if len(columns[-1]) != len(texts):
            raise InputError(f"`{name}` has {len(columns[-1]):,} values, for {len(texts):,} times.")
    states, counts, ends, entries = columns
    ends = ["" if end in ("None", "inf", "nan") else end for end in ends]
    places = (f"index {row}" for row in range(len(texts)))
    return check_sample(map(Record, places, texts, states, counts, ends, entries), Faults())


def _texts(name: str, values: object) -> list[str]:
    """Values go through the same check as a file's cells; a float's text keeps every digit."""
    is_flat = getattr(values, "ndim", 1) == 1 and not isinstance(
        values, str | bytes | Mapping | Set
    )
    if not (is_flat and isinstance(values, Iterable)):
        raise InputError(f"`{name}` must be a flat sequence, with a value for each unit.")
    return [str(value).strip() for value in values]
