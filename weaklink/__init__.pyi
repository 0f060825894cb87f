# Written by `python3 run.py docs`.
# ruff: noqa: E501, I001
# fmt: off
from weaklink.api.exporting import export as export
from weaklink.api.loading import load as load
from weaklink.api.measures.analysis import analyze as analyze
from weaklink.api.measures.availability import availability as availability
from weaklink.api.measures.bounds import bounds as bounds
from weaklink.api.measures.explain import explain as explain
from weaklink.api.measures.formula import formula as formula
from weaklink.api.measures.importance import importance as importance
from weaklink.api.measures.lifetime import curve as curve, life as life
from weaklink.api.measures.safety import safety as safety
from weaklink.api.measures.sequences import sequences as sequences
from weaklink.api.measures.sets import cuts as cuts, paths as paths
from weaklink.api.measures.verification import Verification as Verification, verify as verify
from weaklink.api.revisions.blame import Blame as Blame, blame as blame
from weaklink.api.revisions.branches import Branches as Branches, branches as branches, merge as merge
from weaklink.api.revisions.designs import Commit as Commit, Designs as Designs, Renamed as Renamed, StoredResults as StoredResults, Tag as Tag, commit as commit, list_designs as list_designs, rename as rename, results as results, tag as tag
from weaklink.api.revisions.diff import diff as diff
from weaklink.api.revisions.diff_result import Diff as Diff
from weaklink.api.revisions.find import Matches as Matches, find as find
from weaklink.api.revisions.history import Comparison as Comparison, History as History, compare as compare, history as history
from weaklink.api.revisions.pull import Pulled as Pulled, pull as pull
from weaklink.api.revisions.updating import Outdated as Outdated, outdated as outdated, update as update
from weaklink.api.revisions.upkeep import Backup as Backup, StoreCheck as StoreCheck, db_backup as db_backup, db_check as db_check
from weaklink.api.saving import Written as Written
from weaklink.api.validating import Validation as Validation, init as init, schema as schema, validate as validate
from weaklink.engine.measures.availability import Availability as Availability
from weaklink.engine.measures.bounds.collected import Bounds as Bounds
from weaklink.engine.measures.formulas.result import Formulas as Formulas
from weaklink.engine.measures.importance import Importance as Importance
from weaklink.engine.measures.lifetime import Curve as Curve, Lifetime as Lifetime
from weaklink.engine.measures.outcomes.sequences import Sequences as Sequences
from weaklink.engine.measures.reliability import Analysis as Analysis
from weaklink.engine.measures.safety import Safety as Safety
from weaklink.engine.measures.sets import MinimalSets as MinimalSets
from weaklink.engine.measures.structure.explanation import Explanation as Explanation
from weaklink.errors import InputError as InputError, LimitError as LimitError, StoreError as StoreError, WeaklinkError as WeaklinkError, WeaklinkWarning as WeaklinkWarning
from weaklink.fitting.fit import Fit as Fit, fit as fit
from weaklink.model.design import Model as Model
from weaklink.service.serving import serve as serve
from weaklink.service.viewing import view as view
from weaklink.studies.optimize.optimum import optimize as optimize
from weaklink.studies.optimize.results import Optimum as Optimum
from weaklink.studies.solve.solution import Solution as Solution, solve as solve
from weaklink.studies.sweep.compare import StudyComparison as StudyComparison, study_compare as study_compare
from weaklink.studies.sweep.run import StudyRun as StudyRun, study_run as study_run
from weaklink.studies.sweep.show import StoredRuns as StoredRuns, StudyRows as StudyRows, study_list as study_list, study_show as study_show
from weaklink.views.diagrams.draw import draw as draw
from weaklink.views.pages.report import Report as Report, report as report
from weaklink.views.plots.plot import plot as plot

__version__: str
list = list_designs
