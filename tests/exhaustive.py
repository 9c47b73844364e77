"""Optima by trying everything, written from the language's rules alone."""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import accumulate, pairwise, permutations, product

import highspy

import mfsl


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for n in range(len(rest)):
            yield [*rest[:n], [items[0], *rest[n]], *rest[n + 1 :]]


@cache
def network_optimum(text):
    """Every route, grouping, batch, line, order and side of each stop; the times of each by a linear program."""
    network, best = mfsl.loads(text), math.inf
    for routes in product(*(job.routes for job in network.jobs)):
        steps = {(j, n): step for j, route in enumerate(routes) for n, (step,) in enumerate(route.steps)}
        places = {key: step.factory for key, step in steps.items()}
        hops = {(j, n): (place, places.get((j, n + 1), "customer")) for (j, n), place in places.items()}
        shippings = sorted(_shippings(network, steps, hops))
        layouts = [
            _layouts(factory, [key for key in steps if steps[key].factory == factory.name])
            for factory in network.machines
        ]
        for layout in product(*layouts):
            alone = _timing(network, steps, hops, layout, [])
            for fare, groups in shippings:
                if fare + alone < best:
                    best = min(best, fare + (_timing(network, steps, hops, layout, groups) if groups else alone))
    return best


def _shippings(network, steps, hops):
    lanes = defaultdict(list)
    for key, hop in hops.items():
        if hop[0] != hop[1]:
            lanes[(hop, key) if hop[1] == "customer" or not network.batches else hop].append(key)
    for choice in product(*map(partitions, lanes.values())):
        groups = [group for lane in choice for group in lane]
        fare = sum(network.lane[hops[group[0]]].cost for group in groups)
        if network.batches:
            able = [
                [
                    b
                    for b in network.batches
                    if b.runs_on(*hops[group[0]]) and sum(steps[key].volume for key in group) <= b.capacity
                ]
                for group in groups
            ]
            allowed = (
                bs for bs in product(*able) if all(b.trips is None or n <= b.trips for b, n in Counter(bs).items())
            )
            fare += min((sum(batch.cost for batch in batches) for batches in allowed), default=math.inf)
        yield fare, [group for group in groups if len(group) > 1]


def _layouts(factory, keys):
    """Each way to fill the lines, as (key, the step before it on its line, earliest start, latest end)."""
    edges = [0.0, *(time for stop in factory.down for time in stop), math.inf]
    spells = list(zip(edges[::2], edges[1::2], strict=True))
    found = []
    for lines in (lines for lines in partitions(keys) if len(lines) <= factory.lines):
        for orders in product(*map(permutations, lines)):
            before = {later: earlier for order in orders for earlier, later in pairwise(order)}
            for sides in product(spells, repeat=len(keys)):
                side = dict(zip(keys, sides, strict=True))
                if all(side[earlier] <= side[later] for later, earlier in before.items()):
                    found.append([(key, before.get(key), *side[key]) for key in keys])
    return found


def _timing(network, steps, hops, layout, groups):
    def travel(key):
        return network.lane[hops[key]].time if hops[key][0] != hops[key][1] else 0.0

    rows = [row for factory in layout for row in factory]
    low = {key: max(opens, network.jobs[key[0]].release) for key, _, opens, _ in rows}
    high = {key: closes - steps[key].time for key, _, _, closes in rows}
    arcs = [(before, key, steps[before].time) for key, before, _, _ in rows if before]
    together = [(key, key) for key in steps if hops[key][1] != "customer"] + [
        pair for g in groups for pair in permutations(g, 2)
    ]
    arcs += [(made, (j, n + 1), steps[made].time + travel(made)) for made, (j, n) in together]
    for _ in range(len(steps) + 1):
        late = [(head, low[tail] + gap) for tail, head, gap in arcs if low[tail] + gap > low[head] + 1e-9]
        for head, time in late:
            low[head] = max(low[head], time)
    if late or any(low[key] > high[key] + 1e-9 for key in steps):
        return math.inf
    lp = highspy.Highs()
    lp.silent()
    start = {key: lp.addVariable(low[key], max(low[key], high[key])) for key in steps}
    for tail, head, gap in arcs:
        lp.addConstr(start[head] >= start[tail] + gap)
    makespan = lp.addVariable()
    total = network.makespan_weight * makespan
    for (j, n), step in steps.items():
        job, end = network.jobs[j], start[j, n] + step.time
        if (j, n + 1) in steps:
            total = total + step.holding * (start[j, n + 1] - end)
        else:
            tardiness, completion = lp.addVariable(), end + travel((j, n))
            lp.addConstr(tardiness >= completion - job.due)
            lp.addConstr(makespan >= completion)
            total = total + job.tardiness * tardiness + network.flow_weight * (completion - job.release)
    lp.minimize(total)
    return lp.getObjectiveValue() if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal else math.inf


def chain_plans(chain):
    """Yields (groups, makespan, cost) for every sequence of groups."""
    steps = [[option for (option,) in job.routes[0].steps] for job in chain.jobs]
    fare = chain.batches[0].cost + sum(leg.cost for leg in chain.legs)
    for groups in partitions(list(range(len(steps)))):
        if all(
            sum(steps[j][f].volume for j in group) <= chain.batches[0].capacity
            for group in groups
            for f in range(len(chain.legs))
        ):
            for order in permutations(groups):
                free, total = [0.0] * len(chain.legs), fare * len(groups)
                for group in order:
                    time = 0.0
                    for f, leg in enumerate(chain.legs):
                        free[f] = max(time, free[f]) + sum(steps[j][f].time for j in group)
                        time = free[f] + leg.time
                    total += sum(
                        chain.flow_weight * time + chain.jobs[j].tardiness * max(0, time - chain.jobs[j].due)
                        for j in group
                    )
                yield list(order), time, total + chain.makespan_weight * time


def chain_optimum(chain):
    return min(total for _, _, total in chain_plans(chain))


def plant_optimum(plant):
    """Every way to deliver, against every sequence of lots on each unit. None if there is no plan."""
    deliveries = []
    for groups in partitions(list(plant.orders)):
        for trips in product(*(list(_trips(plant, group)) for group in groups)):
            if all(used <= vehicle.fleet for vehicle, used in Counter(vehicle for vehicle, _, _ in trips).items()):
                departures = [(depart, group) for (_, _, depart), group in zip(trips, groups, strict=True)]
                deliveries.append((sum(cost for _, cost, _ in trips), departures))
    best, lots = math.inf, sorted(_productions(plant), key=lambda production: production[0])
    for driving, departures in sorted(deliveries, key=lambda delivery: delivery[0]):
        for making, made in lots:
            if driving + making >= best:
                break
            if _is_made_in_time(plant, made, departures):
                best = driving + making
    return None if best == math.inf else best


def _trips(plant, orders):
    """Each vehicle's cost and latest departure, for each order of the stops."""
    service = dict(plant.service_times)
    for vehicle, stops in product(plant.vehicles, permutations({order.customer for order in orders})):
        hops = list(pairwise([plant.name, *stops, plant.name]))
        if set(hops) <= plant.road.keys() and vehicle.lightest <= sum(o.weight for o in orders) <= vehicle.heaviest:
            for depart in (twentieths / 20 for twentieths in range(200, -1, -1)):
                time, on_time = depart, True
                for origin, customer in hops[:-1]:
                    windows = [order.window for order in orders if order.customer == customer]
                    time += service.get(origin, 0) + plant.road[origin, customer].time
                    time = max(time, *(window.opens for window in windows)) if vehicle.waits else time
                    on_time &= all(window.opens - 1e-9 <= time <= window.closes + 1e-9 for window in windows)
                if on_time:
                    distance = sum(plant.road[hop].distance for hop in hops)
                    yield vehicle, vehicle.fixed_cost + vehicle.distance_cost * distance, depart
                    break


def _productions(plant, most=5):
    """The cost, and each lot with its end."""
    recipes = [[recipe for recipe in plant.recipes if recipe.unit == unit] for unit in plant.units]
    for sequences in product(*([s for n in range(most + 1) for s in product(own, repeat=n)] for own in recipes)):
        made = [lot for s in sequences for lot in zip(s, accumulate(recipe.time for recipe in s), strict=True)]
        if _is_made_in_time(plant, made, [(math.inf, plant.orders)]):
            yield sum(recipe.cost for recipe, _ in made), made


def _is_made_in_time(plant, made, departures):
    for (name, total), (time, _) in product(plant.demand.items(), departures):
        gone = sum(dict(o.quantities).get(name, 0) for depart, orders in departures if depart <= time for o in orders)
        ready = sum(recipe.largest for recipe, end in made if recipe.product == name and end <= time + 1e-9)
        later = sum(recipe.smallest for recipe, end in made if recipe.product == name and end > time + 1e-9)
        if gone > min(ready, total - later) or sum(r.smallest for r, _ in made if r.product == name) > total:
            return False
    return True
