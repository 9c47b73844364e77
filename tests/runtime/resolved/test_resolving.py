"""A plan written by hand, joined to its problem."""

from dataclasses import replace

import mfsl
from mfsl.runtime.plan import Operation, Plan, Shipment, StepId
from mfsl.runtime.resolved.records import PlannedStep
from mfsl.runtime.resolved.resolving import resolve

SHOP = mfsl.loads("""network n  clock { unit h  start 2026-03-02 }  calendar days { open mon..sun 00:00..08:00 }
factory a  factory b  machine saw { in a  set_for red }  machine bench { in b  calendar days }
lane a -> b { time 2 }  batch van { capacity 10 }  changeover red -> blue { time 1 }
job leg { route saw { time 2  holding 3  volume 4 }  family blue  into chair }
job seat { route saw { time 1  holding 1  volume 1 }  family blue  into chair }
job chair { route bench { time 1  holding 9 } -> bench { time 3  holding 5 }  due 20  tardiness 2 }""")
OPERATIONS = (
    Operation("chair", 2, "b", 1, 7, 26, "bench"),
    Operation("chair", 1, "b", 1, 6, 7, "bench"),
    Operation("seat", 1, "a", 1, 3, 4, "saw"),
    Operation("leg", 1, "a", 1, 1, 3, "saw"),
)
SHIPMENTS = (
    Shipment("a", "b", "van", 4, 6, (StepId("leg", 1), StepId("seat", 1))),
    Shipment("b", "customer", "van", 27, 27, (StepId("chair", 2),)),
)
PLAN = Plan("n", "network", operations=OPERATIONS, shipments=SHIPMENTS)


def test_a_load_knows_its_maker_its_user_and_its_shipment():
    assert mfsl.verify(SHOP, PLAN).violations == ()
    plan = resolve(SHOP, PLAN)
    first, last = plan.jobs["chair"].steps

    assert [(load.maker.id.job, load.user, load.arrives) for load in first.inputs] == [
        ("leg", first, 6),
        ("seat", first, 6),
    ]
    assert (plan.shipments[0].loads, plan.shipments[0].fill) == (first.inputs, 0.5)
    assert (last.inputs, first.output.shipment, first.output.arrives) == ([first.output], None, 7)
    assert (last.output.user, last.output.destination, last.output.holding) == (None, "customer", 0)


def test_completions_pauses_and_lateness():
    plan = resolve(SHOP, PLAN)
    chair = plan.jobs["chair"]
    assert plan.completions == {"leg": 6, "seat": 6, "chair": 27}
    assert (chair.lateness, chair.tardiness_cost) == (7, 14)
    assert [(step.paused, step.holding_while_paused) for step in chair.steps] == [(0, 9), (16, 9)]


def test_a_line_is_in_order_of_time_with_the_past_of_cancelled_jobs_and_its_changeovers():
    gone = {"job": "gone", "step": 1, "factory": "a", "machine": "saw", "start": 0, "end": 0.5, "family": "red"}
    plan = resolve(SHOP, replace(PLAN, details={"withdrawn": {"operations": [gone]}}))
    cancelled, leg, seat = plan.lines["saw", 1]

    assert (cancelled.operation.job, cancelled.is_past, isinstance(cancelled, PlannedStep)) == ("gone", True, False)
    assert (plan.changeovers, seat.changeover) == ([leg.changeover], None)
    assert (leg.changeover.from_family, leg.changeover.since, leg.changeover.rule.time) == ("red", 0.5, 1)


def test_what_fits_no_route_is_set_aside():
    stranger = Operation("stool", 1, "a", 1, 9, 10, "saw")
    plan = resolve(SHOP, replace(PLAN, operations=(*OPERATIONS[1:], stranger)))
    assert plan.unmatched == {"chair": [OPERATIONS[1]], "stool": [stranger]}
    assert (list(plan.jobs), plan.shipments[1].loads) == (["leg", "seat"], [])
    assert plan.jobs["leg"].steps[0].output.destination is None


def test_a_job_may_stop_anywhere_in_a_plan_so_far():
    plan = resolve(SHOP, replace(PLAN, operations=OPERATIONS[1:], shipments=SHIPMENTS[:1]), so_far=True)
    assert (plan.unmatched, plan.completions) == ({}, {"leg": 6, "seat": 6})
    assert not plan.jobs["chair"].has_all_steps
