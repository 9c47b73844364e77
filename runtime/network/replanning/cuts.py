"""A job that is cut anew must not make again what one of its old lots has begun."""

from __future__ import annotations

from mfsl.compiler.network.problem import Network
from mfsl.runtime.network.replanning.history import History
from mfsl.runtime.plan import Plan
from mfsl.runtime.planfile.past import stated_jobs


def lost_lots(problem: Network, old: Plan, history: History) -> list[str]:
    """A fault for each that has begun and has left the file, while its job has lots that are yet to begin."""
    begun = {op.job for op in history.begun}
    lots_of = {whole.name: whole.lots for whole in problem.wholes}

    faults = []
    for name, entry in stated_jobs(old).items():
        if name in problem.job or name not in begun:
            continue

        job = str(entry.get("lot_of", name))
        lots = lots_of.get(job, (job,) if job in problem.job else ())
        if not begun.issuperset(lots):
            cut = f"'{name}' has begun, but job '{job}' is now cut into other lots"
            faults.append(f"{cut}; undo the change, and make any further quantity a new job")
    return faults
