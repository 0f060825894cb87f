"""The table of a component's fields.

The checks, a parts list's headings and units, the JSON Schema and the writers are all derived from
it. Fields are kept as flat text: what a file nests has a path for its name, such as `of.2.rate`.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

MAX_COPIES = 1_000_000
# The parameters that hold a graph file's default reliabilities.
EDGE_RELIABILITY, NODE_RELIABILITY = "edge_reliability", "node_reliability"

# What a number measures, which decides the units that it can have. A resource adds up over a
# system, and an output is what a unit delivers, each in whatever unit the user has in mind.
Dimension: TypeAlias = Literal["time", "rate", "probability", "resource", "output", ""]

# Which check reads a field. An "amount" is a plain number of one unit and a "note" is plain text:
# they need no code of their own to be checked, stored, compared and exported.
Role: TypeAlias = Literal[
    "life", "note", "copies", "amount", "group", "duty", "choice", "share", "use"
]


class Range(NamedTuple):
    """The values that a number may take, and how a message says so."""

    holds: Callable[[Decimal], bool]
    wording: str


ANY = Range(lambda x: True, "")
PROBABILITY = Range(lambda x: 0 <= x <= 1, "a probability, from 0 to 1")
FRACTION = Range(PROBABILITY.holds, "from 0 to 1")
NOT_NEGATIVE = Range(lambda x: x >= 0, "0 or more")
POSITIVE = Range(lambda x: float(x) > 1e-308, "above 0")
COUNT = Range(
    lambda x: 1 <= x <= MAX_COPIES and x == int(x), f"a whole number from 1 to {MAX_COPIES:,}"
)


class Field(NamedTuple):
    name: str
    role: Role
    dimension: Dimension
    range: Range | None  # None if it holds no number
    help: str
    aliases: str = ""  # the other headings that it has in a parts list, with spaces between
    nesting: Literal["list", "table", "record", ""] = ""  # of values, of mappings, or one mapping


# fmt: off
_TABLE = (
    Field("life", "life", "", None,
          "The distribution of the time to failure. Leave it out for a fixed reliability or "
          "failure_probability.", "distribution life_distribution"),
    Field("part", "note", "", None,
          "A part number, for weaklink find and for reports.",
          "part_number part_no part_nr part_num part_# p/n pn mpn"),
    Field("description", "note", "", None, "What it is, or how it fails."),
    Field("reliability", "life", "probability", PROBABILITY,
          "A fixed chance that it works, as in 0.995 or 99.5%. It is failed from time 0, or never "
          "fails."),
    Field("failure_probability", "life", "probability", PROBABILITY,
          "A fixed chance that it is failed, from time 0 on.",
          "failureprobability probability_of_failure failure_prob unreliability "
          "forced_outage_rate efor eford"),
    Field("availability", "life", "probability", PROBABILITY,
          "A fixed chance that it is up at any time, as in a service-level agreement.",
          "uptime sla"),
    Field("rate", "life", "rate", NOT_NEGATIVE,
          "Failures per unit of time, for an exponential or glm life. For a gamma life, 1 / scale.",
          "failure_rate failurerate fail_rate hazard_rate outage_rate unit_failure_rate "
          "part_failure_rate base_failure_rate generic_failure_rate predicted_failure_rate fr "
          "lambda λ λp λg λb lambda_p fit fits fit_rate unit_fit fpmh afr"),
    Field("mean", "life", "time", POSITIVE,
          "The mean time to failure, for an exponential, normal or ifr life.",
          "mttf mtbf mean_life mean_time_to_failure mean_time_between_failures"),
    Field("shape", "life", "", POSITIVE,
          "The shape of a Weibull or gamma life. Above 1 it wears out; below 1 it fails early."),
    Field("scale", "life", "time", POSITIVE,
          "A time. For a Weibull life, R = exp(-(t / scale)^shape). A gamma life has the mean "
          "shape * scale."),
    Field("coefficient", "life", "", POSITIVE,
          "For a Weibull life, in place of scale: R = exp(-coefficient * t^shape)."),
    Field("location", "life", "time", ANY,
          "The time at which a Weibull life starts; 0 by default. It may be negative."),
    Field("mu", "life", "", ANY,
          "For a lognormal life, the mean of its natural logarithm. The median life is exp(mu)."),
    Field("sigma", "life", "", POSITIVE,
          "For a lognormal life, the standard deviation of its natural logarithm."),
    Field("std", "life", "time", POSITIVE, "The standard deviation of a normal life."),
    Field("low", "life", "time", NOT_NEGATIVE, "The earliest failure of a uniform life."),
    Field("high", "life", "time", POSITIVE, "The latest failure of a uniform life."),
    Field("length", "life", "time", POSITIVE, "How long a fixed life lasts."),
    Field("survival", "life", "probability", ANY,
          "For a formula life, R(t), which falls from 1 to 0. For an ifra life, the reliability at "
          "its time."),
    Field("density", "life", "", ANY,
          "For a formula life, the density of the time to failure, in t. Its integral is 1."),
    Field("hazard", "life", "", ANY,
          "For a formula life, the hazard rate, in t, as in 1e-7 * exp(t / 6000)."),
    Field("unavailability", "life", "", ANY,
          "For a formula life, the chance of being down at the time t. It need not rise."),
    Field("of", "life", "", None,
          "The lives of a mixture, each with a share. The shares add up to 1.", nesting="table"),
    Field("share", "share", "probability", PROBABILITY,
          "The part of all units that have this life."),
    Field("repair_rate", "life", "rate", NOT_NEGATIVE,
          "For a glm life, repairs per unit of time."),
    Field("on_demand", "life", "probability", PROBABILITY,
          "For a glm life, the chance of being down at time 0."),
    Field("time", "life", "time", POSITIVE,
          "For an ifra life, the time at which its survival is known."),
    Field("markov", "life", "", None,
          "In place of a life, a Markov chain: its start, its failed states, and its transitions, "
          "each as [from, to, rate].", nesting="record"),
    Field("copies", "copies", "", COUNT,
          "That many independent units, named name#1, name#2 and so on."),
    Field("need", "copies", "", COUNT,
          "How many of the copies, or of a load-sharing group's members, must work: a number (1 by "
          "default) or all."),
    Field("min_copies", "copies", "", COUNT, "The fewest copies that weaklink optimize may use."),
    Field("max_copies", "copies", "", COUNT, "The most copies that weaklink optimize may use."),
    Field("mttr", "amount", "time", NOT_NEGATIVE,
          "The mean time to repair a failure that shows: for availability, safety and --repair.",
          "mean_time_to_repair repair_time mean_repair_time mdt mean_down_time"),
    Field("proof_test", "amount", "time", POSITIVE,
          "The interval between proof tests. A failure stays hidden until one finds it.",
          "proof_test_interval test_interval"),
    Field("first_test", "amount", "time", NOT_NEGATIVE,
          "The time of the first proof test; by default one interval."),
    Field("repair_after_test", "amount", "time", NOT_NEGATIVE,
          "How long a unit stays down once a test has found it failed (MRT); 0 by default.", "mrt"),
    Field("test_coverage", "amount", "probability", FRACTION,
          "The share of the hidden failure rate that a proof test can find; 1 by default.",
          "proof_test_coverage"),
    Field("diagnostic_coverage", "amount", "probability", FRACTION,
          "The share of the failure rate that shows at once, and is repaired in mttr."),
    Field("cost", "amount", "resource", NOT_NEGATIVE,
          "The cost of one unit. It is summed over the design.", "unit_cost cost_each unit_price"),
    Field("weight", "amount", "resource", NOT_NEGATIVE,
          "The weight of one unit. It is summed over the design."),
    Field("capacity", "amount", "output", NOT_NEGATIVE,
          "What one working unit delivers, for a demand block.", "unit_capacity"),
    Field("standby", "group", "", None,
          "Makes it a standby group: other components, in their order of use.", nesting="list"),
    Field("switch", "group", "probability", PROBABILITY,
          "For a standby group, the chance that each switch-over works (1 by default), or the "
          "component that switches."),
    Field("load_sharing", "group", "", None,
          "Makes it a load-sharing group: other components, which all work at once.",
          nesting="list"),
    Field("factors", "group", "", POSITIVE,
          "For a load-sharing group, the multiplier on each survivor's hazard rate with 0, 1, ... "
          "members failed.", nesting="list"),
    Field("dormant_rate", "duty", "rate", NOT_NEGATIVE,
          "For a standby member, its failure rate while it waits."),
    Field("dormant_factor", "duty", "", FRACTION,
          "For a standby member, the pace at which it ages while it waits: 0 is cold, and 1 is "
          "hot."),
    Field("loaded", "duty", "", None,
          "For each member of a load-sharing pair, the life that it starts afresh when the other "
          "fails.", nesting="record"),
    Field("choice", "choice", "", None, "The name of the choice in use; by default the first."),
    Field("choices", "choice", "", None,
          "Named alternatives, each a set of fields. The component's own fields hold where a "
          "choice does not replace them."),
    Field("design", "use", "", None,
          "Makes it a subsystem: a stored design such as train or train@3, or a file. Its "
          "components are then named name.pump and so on."),
    Field("shared", "use", "", None,
          "For a subsystem, each of its components that is one of ours, as in {supply: bus}.",
          nesting="record"),
    Field("set", "use", "", None,
          "For a subsystem, the values that differ here, as in {pump.rate: 2e-6}.",
          nesting="record"),
)
# fmt: on

FIELD = {field.name: field for field in _TABLE}


def fields_where(holds: Callable[[Field], object]) -> tuple[str, ...]:
    """The names of the fields of which this holds, in the table's order."""
    return tuple(field.name for field in _TABLE if holds(field))


def dimension_of(path: str) -> Dimension:
    """What the field at the end of a path measures; nothing for an unknown one."""
    return field.dimension if (field := FIELD.get(path.rpartition(".")[2])) else ""


FIELDS = fields_where(lambda field: field.role != "share")  # which only a mixture's part has
LIFE_FIELDS = fields_where(lambda field: field.role == "life" and field.name != "life")
NOTE_FIELDS = fields_where(lambda field: field.role == "note")
COPY_FIELDS = fields_where(lambda field: field.role == "copies")
AMOUNT_FIELDS = fields_where(lambda field: field.role == "amount")
GROUP_FIELDS = fields_where(lambda field: field.role == "group")
USE_FIELDS = fields_where(lambda field: field.role == "use")
TEST_FIELDS = (
    "proof_test",
    "first_test",
    "repair_after_test",
    "test_coverage",
    "diagnostic_coverage",
)
RESOURCES = fields_where(lambda field: field.dimension == "resource")
TEXT_FIELDS = ("life", *NOTE_FIELDS)
WRITING_ORDER = (*(name for name in FIELDS if name not in NOTE_FIELDS), *NOTE_FIELDS)

# The fields of a common cause or a crew are nested in the same way; `members` is a list of names.
LISTS = (*fields_where(lambda field: field.nesting == "list"), "members")
TABLES = fields_where(lambda field: field.nesting == "table")
RECORDS = fields_where(lambda field: field.nesting == "record")
NESTING = LISTS + TABLES + RECORDS
# How the paths of names start. They are never numbers, whatever they look like.
NAME_FIELDS = tuple(f"{name}." for name in LISTS if name not in FIELD or not FIELD[name].range)
# A choice cannot change which components a group holds, nor have choices itself.
NEVER_IN_A_CHOICE = ("standby", "load_sharing", "switch", "choice", "choices", *USE_FIELDS)
