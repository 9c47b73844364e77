"""The rule of crews and tools."""

from __future__ import annotations

import heapq

from mfsl.runtime.verify.shop import ShopAudit
from mfsl.runtime.verify.verdict import less


def check_resources(audit: ShopAudit) -> None:
    """At no time do steps hold more of a resource than there is. A step that takes no time holds none."""
    uses = sorted((use for use in audit.uses if use.needs and less(use.start, use.end)), key=lambda use: use.start)
    for resource, count in audit.shop.resources:
        running, held = list[tuple[float, int]](), 0
        for use in uses:
            if need := dict(use.needs).get(resource):
                while running and not less(use.start, running[0][0]):
                    held -= heapq.heappop(running)[1]
                if held + need > count and not use.is_past:
                    has = f"{held} of the {count} are in use"
                    audit.broken(
                        "resource", f"{use} needs {need} of '{resource}' at {audit.when(use.start)}, but {has}"
                    )
                heapq.heappush(running, (use.end, need))
                held += need
