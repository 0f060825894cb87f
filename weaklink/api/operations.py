"""The table of operations.

The public names, the commands, the routes, `--require` and a study's measures are derived from it.
It names modules and does not import them, so that an operation costs the others no start-up time.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, Literal, NamedTuple


class Measure(NamedTuple):
    """A number in an operation's result that a study can take, or a requirement can bound."""

    name: str
    direction: int = -1  # 1 if more is better
    dimension: Literal["time", "rate", ""] = ""
    complement: str = ""  # the measure that is 1 minus this one
    needs: str = ""  # the argument without which it has no value


class Operation(NamedTuple):
    name: str  # of the public function
    module: str  # where that is
    result: str  # the public class that it returns, which that module has too
    command: str = ""  # the module in `cli` that has its command
    route: str = ""  # for a question about one revision, its summary in the HTTP service
    measures: tuple[Measure, ...] = ()
    requirement: str = ""  # an example, if it takes --require

    @property
    def needs_numbers(self) -> bool:
        """If not, it also answers for a structure whose components have no probabilities yet."""
        return self.name not in ("cuts", "paths", "explain", "draw")

    def load(self, name: str = "") -> Any:
        """The function, or the result's class if that is named."""
        own = "list_designs" if self.name == "list" else self.name
        return getattr(import_module(f"weaklink.{self.module}"), name or own)

    def takes(self, keyword: str) -> bool:
        from inspect import signature

        return keyword in signature(self.load()).parameters

    def call(self, model: object, settings: Mapping[str, Any], engine: Mapping[str, Any]) -> Any:
        """The result for a model, with those of the settings that this operation takes."""
        function: Callable[..., Any] = self.load()
        return function(model, **{k: v for k, v in settings.items() if self.takes(k)}, **engine)


def _probability(good: str, bad: str) -> tuple[Measure, Measure]:
    return Measure(good, 1, complement=bad), Measure(bad, complement=good)


_AT_A_TIME = (
    *_probability("reliability", "failure_probability"),
    Measure("hazard", -1, "rate"),
    *map(Measure, ("cost", "weight")),
    Measure("frequency", -1, "rate"),
)
_OF_LIFE = (
    Measure("mttf", 1, "time"),
    Measure("std", -1, "time"),
    Measure("median", 1, "time"),
    Measure("design_life", 1, "time", needs="target"),
    Measure("failure_rate", -1, "rate", needs="between"),
    Measure("expected_failures", needs="between"),
)
_UNDER_REPAIR = (
    *_probability("availability", "unavailability"),
    *_probability("steady_state", "steady_state_unavailability"),
    Measure("failure_frequency", -1, "rate"),
    Measure("mean_up_time", 1, "time"),
    Measure("mean_down_time", -1, "time"),
    Measure("downtime_per_year", -1, "time"),
)

_OF_A_SAFETY_FUNCTION = (*map(Measure, ("pfd_avg", "pfd_max", "pfh")), Measure("risk_reduction", 1))

# In the order of `weaklink --help`. The command of `study_run` is `study run`.
# fmt: off
_TABLE = (
    Operation("load", "api.loading", "Model"),
    Operation("init", "api.validating", "Written", "files"),
    Operation("validate", "api.validating", "Validation", "files"),
    Operation("schema", "api.validating", "", "files"),
    Operation("analyze", "api.measures.analysis", "Analysis", "analysis", "Reliability",
              _AT_A_TIME, "reliability>=0.99"),
    Operation("cuts", "api.measures.sets", "MinimalSets", "sets", "Minimal cut sets",
              (Measure("single_points"),), "single_points<=0"),
    Operation("paths", "api.measures.sets", "MinimalSets", "sets", "Minimal path sets"),
    Operation("importance", "api.measures.importance", "Importance", "importance",
              "Ranked components"),
    Operation("sequences", "api.measures.sequences", "Sequences", "event_trees",
              "The outcomes of event trees", (), "frequency(fire)<=1e-4"),
    Operation("life", "api.measures.lifetime", "Lifetime", "lifetime", "Mean life and ageing",
              _OF_LIFE, "mttf>=10000"),
    Operation("curve", "api.measures.lifetime", "Curve", "lifetime", "Reliability over time"),
    Operation("availability", "api.measures.availability", "Availability", "lifetime",
              "The system under repair", _UNDER_REPAIR, "steady_state>=0.999"),
    Operation("safety", "api.measures.safety", "Safety", "safety", "PFDavg, PFH and the SIL band",
              _OF_A_SAFETY_FUNCTION, "pfd_avg<1e-3"),
    Operation("explain", "api.measures.explain", "Explanation", "theory", "The structure function"),
    Operation("bounds", "api.measures.bounds", "Bounds", "theory", "Bounds on the reliability"),
    Operation("formula", "api.measures.formula", "Formulas", "theory", "The answers as formulas"),
    Operation("verify", "api.measures.verification", "Verification", "verifying"),
    Operation("draw", "views.diagrams.draw", "Written", "publishing"),
    Operation("plot", "views.plots.plot", "Written"),
    Operation("report", "views.pages.report", "Report", "publishing"),
    Operation("view", "service.viewing", "", "serving"),
    Operation("fit", "fitting.fit", "Fit", "fitting"),
    Operation("commit", "api.revisions.designs", "Commit", "designs"),
    Operation("list", "api.revisions.designs", "Designs", "designs"),
    Operation("tag", "api.revisions.designs", "Tag", "designs"),
    Operation("export", "api.exporting", "Written", "designs"),
    Operation("results", "api.revisions.designs", "StoredResults", "designs"),
    Operation("history", "api.revisions.history", "History", "revisions"),
    Operation("diff", "api.revisions.diff", "Diff", "revisions"),
    Operation("compare", "api.revisions.history", "Comparison", "revisions"),
    Operation("find", "api.revisions.find", "Matches", "revisions"),
    Operation("branches", "api.revisions.branches", "Branches", "teams"),
    Operation("merge", "api.revisions.branches", "Commit", "teams"),
    Operation("blame", "api.revisions.blame", "Blame", "teams"),
    Operation("outdated", "api.revisions.updating", "Outdated", "teams"),
    Operation("update", "api.revisions.updating", "Commit", "teams"),
    Operation("rename", "api.revisions.designs", "Renamed", "teams"),
    Operation("pull", "api.revisions.pull", "Pulled", "teams"),
    Operation("study_run", "studies.sweep.run", "StudyRun", "studies"),
    Operation("study_list", "studies.sweep.show", "StoredRuns", "studies"),
    Operation("study_show", "studies.sweep.show", "StudyRows", "studies"),
    Operation("study_compare", "studies.sweep.compare", "StudyComparison", "studies"),
    Operation("solve", "studies.solve.solution", "Solution", "targets",
              "The value that meets a target"),
    Operation("optimize", "studies.optimize.optimum", "Optimum", "targets",
              "The best copies and choices"),
    Operation("serve", "service.serving", "", "serving"),
    Operation("db_check", "api.revisions.upkeep", "StoreCheck", "upkeep"),
    Operation("db_backup", "api.revisions.upkeep", "Backup", "upkeep"),
)
# fmt: on

OPERATIONS = {operation.name: operation for operation in _TABLE}
MEASURES = {measure.name: measure for operation in _TABLE for measure in operation.measures}
MEASURED_BY = {measure.name: operation for operation in _TABLE for measure in operation.measures}
