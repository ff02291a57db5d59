"""The plan of an optimisation, from the first trial to the verified winner."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

import numpy as np

from ..._analysis import analyse
from ..._job import Job
from ..._result import Result
from ..._search.driver import Search
from ..._search.store import Store
from ..._search.trial import Request
from ..._search.verify import at_level, verification, verified
from ..analyze import AnalyzeStudy, analysis_result
from .keys import OptimizeStudy


def optimise(study: OptimizeStudy, job: Job) -> Result:
    goal, space, keys = study.goal(), study.space(), study.search
    study.built(keys.refinement)
    base = AnalyzeStudy.model_validate(
        {k: v for k, v in study.data().items() if k in AnalyzeStudy.model_fields} | {"study": "analyze"}
    )
    request = Request(at_level(base, keys.refinement, keys.steps), space, goal.metrics, space.point(space.start))
    store = Store(job.folder, _identity(study), space, goal)
    budget = keys.analyses or 120
    with job.progress("Searching", budget) as show:
        search = Search(request, goal, store, job.workers, keys.trial_seconds, lambda trial: show(len(store.trials)))
        search.explore("tpe", keys.seed, 30, [request.point, np.full(len(space.names), 0.5)])
        starts = search.best(search.trials("explore"))[:2]
        search.run(search.descent(f"refine {i}", t.point, goal, (budget - 30) // 2) for i, t in enumerate(starts))
        best = search.best(store.trials)[0]
        search.run([verification(search, "0", best.point, goal, True)])
        winner = verified(search, "0")
    design = at_level(space.design(base, np.array(winner.point)), winner.refinement, 2 * keys.steps)
    result = analysis_result(analyse(design, goal.metrics))
    result.files |= design.files("best.yaml")
    result.failed = goal.violation(winner.figures) > 0
    return result


def _identity(study: OptimizeStudy) -> str:
    """A digest of all that a trial's result depends on. Comments, layout and the budget are no part of it."""
    files: dict[str, Path] = {}
    data = study.data(files)
    data["search"] = {k: v for k, v in data.get("search", {}).items() if k not in ("analyses", "trial_seconds")}
    data.pop("format", None)
    digest = hashlib.sha256(json.dumps(data, sort_keys=True).encode())
    for path in files.values():
        digest.update(path.read_bytes())
    return digest.hexdigest()
