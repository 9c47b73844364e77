"""What --repair and --freeze promise, checked on plans alone."""

from collections import defaultdict


def assert_steady(old, new, now, freeze=None):
    facts = {(step["job"], step["step"]) for step in new.details.get("facts", {}).get("steps", ())}
    current = {op[:2]: op for op in new.operations}
    has_begun = (lambda op: op[:2] in facts) if "facts" in new.details else (lambda op: op.start < now - 1e-7)
    kept = [
        op
        for op in old.operations
        if op[:2] in current and not has_begun(op) and (freeze is None or op.start <= now + freeze)
    ]
    lines = defaultdict(list)
    for op in sorted(kept, key=lambda op: op.start + op.end):
        moved = current[op[:2]]
        assert (moved.place, moved.line) == (op.place, op.line)
        assert moved.start >= op.start - 1e-6
        assert all(earlier.end <= moved.start + 1e-6 for earlier in lines[op.place, op.line][-1:])
        lines[op.place, op.line].append(moved)
    items = {op[:2] for op in kept}
    for op in (op for op in new.operations if freeze and op[:2] not in items | facts and op.start >= now - 1e-7):
        assert all(frozen.end <= op.start + 1e-6 for frozen in lines[op.place, op.line])
    carrier, old_items = {item: s for s in new.shipments for item in s.items}, {op[:2] for op in old.operations}
    for shipment in (shipment for shipment in old.shipments if items.intersection(shipment.items)):
        (again,) = {carrier[item] for item in items.intersection(shipment.items)}
        assert again[:3] == shipment[:3]
        assert all(item in again.items or carrier[item].depart <= now for item in shipment.items if item in current)
        assert freeze or old_items.intersection(again.items) <= set(shipment.items)
