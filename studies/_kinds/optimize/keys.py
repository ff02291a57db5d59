"""The keys of an `optimize` study, and the goal and the space that they describe."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from ..._errors import BadKey
from ..._job import Job
from ..._measures import known_metrics
from ..._result import Result
from ..._schema import AnyCase, Keys
from ..._search.goal import Constraint, Goal, Objective, Term
from ..._search.space import Space, Within, space_of
from ..._units import PositiveNumber, Seconds, Size
from ..analyze import AnalyzeStudy, MetricName

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _by_form(value: Any) -> str:
    return "<keys>" if isinstance(value, dict | Keys) else "<plain>"


class Bounds(Keys):
    """In the metric's own unit; a bare angle is in degrees."""

    min: str | None = None
    """The least that is allowed."""
    max: str | None = None
    """The most that is allowed."""


_FORM = Discriminator(_by_form)
RangeKeys = Annotated[Annotated[tuple[str, str], Tag("<plain>")] | Annotated[Within, Tag("<keys>")], _FORM]
BoundsKeys = Annotated[Annotated[bool, Tag("<plain>")] | Annotated[Bounds, Tag("<keys>")], _FORM]
Aim = Annotated[
    Annotated[MetricName, Tag("<plain>")]
    | Annotated[dict[MetricName, PositiveNumber], Field(min_length=1), Tag("<keys>")],
    _FORM,
]
Aims = Annotated[list[Aim], BeforeValidator(lambda aims: aims if isinstance(aims, list) else [aims])]


class SearchKeys(Keys):
    """How the search spends its time."""

    method: Annotated[Literal["default", "random", "tpe", "cma-es"], AnyCase] = "default"
    """The default explores and then refines. The others only sample, and are there as baselines."""
    seed: Annotated[int, Field(ge=0)] = 0
    """With one worker, a seed gives the same result each time."""
    analyses: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    """The budget before polishing. Raise it and run again to go on."""
    refinement: PositiveNumber = 1.0
    """Of the search mesh. The winner is polished at twice this and verified at four times."""
    steps: Annotated[int, Field(ge=2, le=1000)] = 8
    """Load steps in the search; verification takes twice as many."""
    trial_seconds: Seconds = 300.0
    """A trial that takes longer is stopped and recorded as hung."""


class OptimizeStudy(AnalyzeStudy):
    """Search a part's sizes for the best design that meets the constraints, and verify it."""

    example = "eight_bar_precision.yaml"

    variables: Annotated[dict[str, RangeKeys], Field(min_length=1)]
    """By name or `*` pattern: `[low, high]` or `{within: distance}`."""
    ties: list[Annotated[list[str], Field(min_length=2)]] = []
    """Sizes that stay equal to the first in their list, or pairs of joints that stay mirrored."""
    least_feature: Size | None = None
    """No size that varies goes below this."""
    minimize: Aims = []
    """Metrics, or weighted sums such as `{path_deviation: 1, force: 0.01}`. Several give a Pareto front."""
    maximize: Aims = []
    """As `minimize`."""
    constraints: dict[MetricName, BoundsKeys] = {}
    """By metric: `{min, max}`, or `true` for a yes-or-no metric."""
    search: SearchKeys = SearchKeys()

    @model_validator(mode="after")
    def _has_a_goal(self) -> Self:
        objectives = self.goal().objectives
        if not objectives:
            raise BadKey("missing; a search needs something to minimize or maximize", "minimize")
        if len(objectives) > 1 and self.search.method == "cma-es":
            raise BadKey("CMA-ES takes one objective", "search", "method")
        return self

    def goal(self) -> Goal:
        objectives: dict[str, Objective] = {}
        for sign, aims in ((1, self.minimize), (-1, self.maximize)):
            for aim in aims:
                weights = {aim: 1.0} if isinstance(aim, str) else aim
                name = aim if isinstance(aim, str) else " + ".join(f"{w:g} {m}" for m, w in aim.items())
                if name in objectives:
                    raise BadKey(f"{name} is an objective twice", "minimize" if sign > 0 else "maximize")
                objectives[name] = tuple((Term(metric, sign * weight),) for metric, weight in weights.items())
        return Goal(
            objectives,
            tuple(c for name, given in self.constraints.items() for c in _constraints(name, given)),
        )

    def space(self) -> Space:
        return space_of(self, self.variables, self.ties, self.least_feature)

    def run(self, job: Job) -> Result:
        from .run import optimise

        return optimise(self, job)

    def draw(self) -> Figure:
        self.space()
        return super().draw()


def _constraints(name: str, given: Bounds | bool) -> list[Constraint]:
    metric = known_metrics()[name]
    if metric.flag != isinstance(given, bool):
        raise BadKey("needs true or false" if metric.flag else "needs a min or a max", "constraints", name)
    if isinstance(given, bool):
        return [Constraint(name, -1 if given else 1, 0.0)]
    found = []
    for key, side, written in (("min", -1, given.min), ("max", 1, given.max)):
        try:
            found += [] if written is None else [Constraint(name, side, metric.unit.parse(written))]
        except ValueError as error:
            raise BadKey(str(error), "constraints", name, key) from None
    if not found or found[0].bound > found[-1].bound:
        raise BadKey("its min is above its max" if found else "needs a min or a max", "constraints", name)
    return found
