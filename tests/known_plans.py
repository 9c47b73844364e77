"""Seeded networks whose deadlines are drawn from a known plan, so that they can be kept, but only just."""

from random import Random

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.start.dispatch import dispatch

SHAPES = ("plain", "chains", "assemblies", "choices", "shifts", "changeovers", "crews", "lanes", "mixed")
_MACHINES = 6


def with_tight_deadlines(shape, seed, jobs=100, slack=0.05):
    """Each deadline is the job's completion under random priorities, plus that share of it and 2 hours."""
    random = Random(f"{shape} {seed}")
    head, blocks = _network(shape, random, jobs)

    def text(deadlines):
        return "\n".join([*head, *(f"job {name} {{ {block} {deadlines.get(name, '')} }}" for name, block in blocks)])

    work = open_work(mfsl.loads(text({})))
    priorities = [random.random() for _ in work.jobs]
    urgency = [priorities[task.job] for task in work.tasks]
    known = dispatch(work, Chooser(work, Scales(work)).schedule(), urgency, [0.0] * jobs, roams=True)
    completions = [work.units.file_point(time) for time in known.completions(work)]
    return text(
        {job.name: f"deadline {int(end * (1 + slack)) + 2}" for job, end in zip(work.jobs, completions, strict=True)}
    )


def _network(shape, random, jobs):
    def has(rule):
        return shape in (rule, "mixed")

    head = ["network tight  clock { unit h  start 2026-03-02 06:00 }  factory a  factory b"]
    head.append("calendar days { open mon..fri 06:00..22:00 }")
    for number in range(_MACHINES):
        factory = "b" if has("lanes") and number >= _MACHINES / 2 else "a"
        head.append(f"machine m{number} {{ in {factory}  {'calendar days' * has('shifts')} }}")
    head += ["changeover * -> * { time 1 }"] * has("changeovers")
    head += ["resource crew { count 2 }"] * has("crews")
    head += ["lane a <-> b { time 2  cost 5 }  batch van { capacity 4  cost 20 }"] * has("lanes")

    def step():
        places = random.sample(range(_MACHINES), random.choice([1, 2, 3]) if has("choices") else 1)
        needs = "needs crew" * (has("crews") and random.random() < 0.3)
        options = [f"m{number} {{ time {random.randint(1, 7)}  {needs} }}" for number in places]
        return f"({' or '.join(options)})" if options[1:] else options[0]

    blocks = []
    for job in range(jobs):
        link = ""
        if has("assemblies") and job % 4 < 2 and job + 2 < jobs:
            link = f"into j{job - job % 4 + 2}"
        elif has("chains") and job and random.random() < 0.8:
            link = f"after j{job - 1}"
        family = f"family {random.choice('xyz')}" * has("changeovers")
        due = f"due {random.randint(50, 3 * jobs)}  tardiness {random.randint(1, 9)}"
        blocks.append((f"j{job}", f"route {' -> '.join(step() for _ in range(3))}  {due}  {family}  {link}"))
    return head, blocks
