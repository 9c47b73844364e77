"""The keys by which a page knows jobs, demands and goods, and the links along which it follows them."""

from __future__ import annotations

from mfsl.runtime.resolved.records import Load, PlannedPeg, PlannedSource, ResolvedPlan


class Keys:
    """`job` has the cut jobs too. A job and a demand may have the same name."""

    def __init__(self, plan: ResolvedPlan) -> None:
        self._plan = plan
        self.job = {name: f"j{number}" for number, name in enumerate(plan.jobs)}
        self.job |= {whole.name: f"w{number}" for number, whole in enumerate(plan.wholes)}
        self.demand = {demand.name: f"d{number}" for number, demand in enumerate(plan.demands)}

        self._pegs = {peg: f"p{number}" for number, peg in enumerate(plan.goods.pegs if plan.goods else ())}
        self._sources: dict[PlannedSource, str] = {}
        for peg in self._pegs:
            if peg.source and not peg.source.job:
                self._sources.setdefault(peg.source, f"g{len(self._sources)}")

    def of_source(self, source: PlannedSource) -> str:
        """It must be a job, or serve something."""
        return self.job[source.name] if source.job else self._sources[source]

    def of_load(self, load: Load) -> str:
        return self._pegs[load.peg] if load.peg else self.job[load.id.job]

    def links(self) -> list[tuple[str, str]]:
        """Each from a key to one below it: a part, a cut job's lot, a peg or a peg's source."""
        shop = self._plan.shop
        links = [(self.job[job.into], self.job[job.name]) for job in shop.jobs if job.into is not None]
        links += [(self.job[whole.name], self.job[lot]) for whole in shop.wholes for lot in whole.lots]
        for peg, key in self._pegs.items():
            links.append((self._of_user(peg), key))
            if peg.source:
                links.append((key, self.of_source(peg.source)))
        return links

    def _of_user(self, peg: PlannedPeg) -> str:
        return (self.demand if peg.demand else self.job)[peg.stated.user]
