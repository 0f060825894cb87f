"""Each route's query parameters. One that is unknown is refused: it may be a misspelt time."""

from __future__ import annotations

from inspect import signature
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, create_model, model_validator

from weaklink.api.operations import Operation
from weaklink.errors import InputError

MAX_ROWS = 10_000
_PAGE = 100


def _bare(value: object) -> object:
    return True if value == "" else value


def _split(values: list[str]) -> list[str]:
    return values[0].split(",") if len(values) == 1 else values


Flag = Annotated[bool, BeforeValidator(_bare)]
# A number, or text that starts with one and has a unit.
Span = Annotated[
    float
    | Annotated[str, Field(pattern=r"^[-+]?[0-9.]+([eE][-+]?[0-9]+)? *[^0-9., ]", max_length=80)],
    Field(union_mode="left_to_right"),
]
Time = Annotated[Span | None, Field(description="The mission time, if not the model's.")]
Rows = Annotated[int, Field(ge=0, le=MAX_ROWS)]
Pair = Annotated[list[Span], BeforeValidator(_split), Field(max_length=2)]
Suppositions = Annotated[list[Annotated[str, Field(max_length=401)]], Field(max_length=50)]


class Plain(BaseModel):
    pass


class Paged(Plain):
    offset: int = Field(0, ge=0, le=10**9, description="How many rows to pass over.")
    limit: Rows = _PAGE


class Limited(Plain):
    engine: Literal["auto", "pyeda", "native"] = "auto"
    memory_limit: str | None = Field(None, description="As 500MB; at most the server's.")
    time_limit: float | None = Field(None, description="In seconds; at most the server's.")


class Variant(Plain):
    set: list[str] = Field([], description="NAME=VALUE: a parameter, a field or a house event.")
    top: str | None = Field(None, description="The top event of a fault tree.")
    terminal: list[str] = Field([], description="A vertex that must stay connected.")
    all_terminals: Flag = False
    names: Literal["id", "label"] | None = Field(None, description="What names a vertex.")
    edge_reliability: str | None = None
    node_reliability: str | None = None


class Asked(Plain):
    outcome: str | None = Field(None, description="An outcome of the event trees, as the subject.")
    initiator: str | None = Field(None, description="Only after this initiator.")
    phase: str | None = Field(None, description="Only in this phase.")


class Timeless(Variant, Asked, Limited):
    pass


class Timed(Timeless):
    time: Time = None


class Sets(Timed):
    limit: Rows = 20
    max_order: int | None = Field(None, ge=0)


class Sequences(Timed):
    limit: Rows = 20


class Importance(Timed, Paged):
    pass


class Life(Timeless):
    between: Pair = Field([], description="Two times, as A,B.")


class Curve(Timeless):
    to: Span | None = None
    points: int = Field(101, ge=2, le=MAX_ROWS)
    time: Span | None = Field(None, description="The same as `to`.", exclude=True)

    @model_validator(mode="after")
    def _one_end(self) -> Curve:
        if None not in (self.to, self.time) and self.to != self.time:
            raise InputError("'to' and 'time' both give the curve's end. Give one of them.")
        self.to = self.time if self.to is None else self.to
        return self


class Explain(Timed):
    given: list[str] = Field([], description="NAME=works or NAME=failed.")


class Solve(Timed):
    name: str = Field(alias="for", description="A parameter, a COMPONENT.FIELD, or time.")
    reliability: str | None = None
    failure_probability: str | None = None
    target: str | None = Field(None, description="A bound on any other measure, as pfd_avg<=1e-3.")
    range: Pair = Field([], description="The values to search, as LO,HI.")


class Optimize(Timed):
    budget: list[str] = Field([], description="cost=AMOUNT or weight=AMOUNT.")
    reliability: str | None = None
    target: str | None = Field(None, description="A bound on any other measure, as mttf>=1e6.")
    measure: str | None = Field(None, description="What a budget is for, if not the reliability.")
    max_copies: int | None = Field(None, ge=1)


# The parameters that are text, or that the service limits or spells in a way of its own.
_SPECIAL = {"cuts": Sets, "paths": Sets} | {
    query.__name__.lower(): query
    for query in (Importance, Sequences, Life, Curve, Explain, Solve, Optimize)
}


def query_for(operation: Operation) -> type[Plain]:
    """The parameters of a question about one revision, from its function's signature.

    Only numbers and flags are taken from there, since text could name a file.
    """
    base = _SPECIAL.get(operation.name, Timed if operation.takes("time") else Timeless)
    own: dict[str, Any] = {}
    for name, keyword in signature(operation.load()).parameters.items():
        kind = {"bool": Flag, "float | None": float | None, "Time | None": Span | None}.get(
            keyword.annotation
        )
        if kind and name not in (*base.model_fields, "commit"):  # a GET stores no revision
            own[name] = (kind, keyword.default)
    if example := operation.requirement:
        own["require"] = (list[str], Field([], description=f"A bound, as {example}."))
    return create_model(operation.name.title(), __base__=base, **own)


class Export(Variant):
    time: Time = None
    format: Literal["yaml", "json", "xml", "graphml", "csv"] = "yaml"


class Draw(Timed):
    format: Literal["svg", "png", "pdf", "dot"] = "svg"
    depth: int | Literal["all"] | None = None
    against: str | None = Field(None, description="A stored revision, as cooling@1.")
    numbers: Flag = True


class Report(Timed):
    against: str | None = Field(None, description="A stored revision, as cooling@1.")
    require: list[str] = Field([], description="A bound, as reliability>=0.99.")
    limit: int = Field(20, ge=1, le=1_000)


class Whole(Plain):
    whole: Flag = False  # to wait for a large model's analysis, rather than see its logic at once


class Revision(Report, Whole):
    pass


class Supposed(Plain):
    change: Suppositions = []  # NAME=VALUE, as for `set`
    fail: Suppositions = []


class Kept(Supposed):
    branch: str = Field(max_length=200)
    message: str = Field("", max_length=2_000)
    author: str | None = None


class WhatIf(Timed, Supposed):
    pass


class WhatIfCommit(Timed, Kept):
    pass


class Viewed(Asked):
    time: Time = None


class View(Viewed, Whole):
    pass


class ViewWhatIf(Viewed, Supposed):
    pass


class ViewCommit(Viewed, Kept):
    pass


class Commit(Variant):
    message: str = ""
    author: str | None = Field(None, description="By default, the name given with the token.")
    format: (
        Literal["yaml", "yml", "json", "xml", "opsa", "dft", "graphml", "gml", "csv", "tsv", "xlsx"]
        | None
    ) = Field(None, description="By default, from the Content-Type, or else from the text.")
    time: Time = None
    branch: str | None = Field(None, description="The branch to add to, or to start.")
    parent: int | None = Field(None, description="Refuse unless this is still the branch's head.")
    directed: Flag = False
    undirected: Flag = False
    column: list[str] = Field([], description="FIELD=HEADING, for a table.")


class Signed(Plain):
    message: str | None = None
    author: str | None = Field(None, description="By default, the name given with the token.")


class Merge(Signed):
    into: str = "main"
    prefer: Literal["ours", "theirs"] | None = Field(None, description="At a conflict.")


class Update(Signed):
    branch: str | None = None


class Rename(Plain):
    to: str = Field(description="The new name.")


class Verify(Timed):
    no_worse_than: str | None = Field(None, description="A stored revision, as cooling@1.")
    require: list[str] = Field([], description="A further requirement, as mttf>=10000.")


class Outdated(Limited, Paged):
    design: str | None = None
    time: Time = None


class Tag(Plain):
    tag: str
    force: Flag = False
    author: str | None = None


class History(Asked, Limited, Paged):
    branch: str | None = Field(None, description="Or a tag or a number; by default main.")
    time: Time = None
    set: list[str] = []
    top: str | None = None
    component: str | None = None
    last: int | None = Field(None, ge=1)


class Diff(Timed):
    a: str = Field(description="A stored revision, as cooling@1.")
    b: str = Field(description="The later one.")
    limit: Rows = 20


class Compare(Timed):
    model: list[str] = Field(max_length=_PAGE, description="Stored revisions, as cooling@1.")


class Find(Limited, Paged):
    component: str | None = None
    part: str | None = None
    single_point: Flag = False
    depends_on: str | None = None
    uses: str | None = None
    where: list[str] = Field([], description="A bound, as reliability<0.99.")
    design: str | None = None
    latest: Flag = False
    time: Time = None


class StudyShow(Paged):
    where: list[str] = Field([], description="A condition, as cost<=100.")
    sort: str | None = None
    descending: Flag = False
    summary: Flag = False


class StudyCompare(Plain):
    a: str = Field(description="A run, as sizing@1.")
    b: str
    later: list[str] = Field([], description="Further runs.")
    limit: Rows = 5
