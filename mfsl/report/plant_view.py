"""The plan of a plant, as a person sees it."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import groupby, pairwise

from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.problem import counted, figure
from mfsl.report.table import Table, table
from mfsl.report.view import Flow, Mark, Track, View
from mfsl.runtime.plan import Lot, Plan, Trip


class PlantView(View):
    follows = "trip or lot"

    def __init__(self, plant: Plant, plan: Plan) -> None:
        super().__init__(plant, plan)
        self.plant, self.trips = plant, dict(enumerate(plan.trips, 1))
        self.lots = {lot.id: lot for lot in plan.lots}
        self.takers: dict[int, list[int]] = defaultdict(list)
        for number, trip in self.trips.items():
            for share in trip.load:
                self.takers[share.lot].append(number)
        self.legend = {
            "work": "lot",
            "drive": "drive to a customer",
            "home": "drive home",
            "done": "stop",
            "band": "window",
        }
        if plant.service_times:
            self.legend["change"] = "service"

    def _hops(self, trip: Trip) -> list[tuple[str, str]]:
        return list(pairwise([self.plant.name, *(stop.customer for stop in trip.stops), self.plant.name]))

    def _returns(self, trip: Trip) -> float:
        return trip.stops[-1].arrive + self.plant.leg[self._hops(trip)[-1]].time

    def _by_unit(self) -> dict[str, list[Lot]]:
        lots = sorted(self.plan.lots, key=lambda lot: lot.start)
        return {unit: [lot for lot in lots if lot.unit == unit] for unit in self.plant.units}

    def facts(self) -> list[tuple[str, str]]:
        distance = sum(self.plant.road[hop].distance for trip in self.plan.trips for hop in self._hops(trip))
        return [("lots", f"{len(self.lots):,}"), ("trips", f"{len(self.trips):,}"), ("distance", figure(distance))]

    def _units(self) -> Table:
        rows, span = [], max(trip.depart for trip in self.plan.trips)
        for unit, lots in self._by_unit().items():
            runs = [(key, len(list(same))) for key, same in groupby(lots, lambda lot: (lot.product, figure(lot.size)))]
            made = ", ".join(f"{p} {size} x{count}" if count > 1 else f"{p} {size}" for (p, size), count in runs)
            busy = sum(lot.end - lot.start for lot in lots)
            rows.append((unit, len(lots), lots[-1].end if lots else None, busy / span if span else 0.0, made))
        return table("Lots by unit", "unit, lots:number, done:time, use:share, in order", rows)

    def _trips(self) -> Table:
        plant, rows = self.plant, []
        weights, vehicles = dict(plant.products), {vehicle.name: vehicle for vehicle in plant.vehicles}
        for number, trip in self.trips.items():
            weight = sum(weights[self.lots[share.lot].product] * share.quantity for share in trip.load)
            vehicle, distance = vehicles[trip.vehicle], sum(plant.road[hop].distance for hop in self._hops(trip))
            stops = ", ".join(f"{stop.customer} at {self._later(trip.depart, stop.arrive)}" for stop in trip.stops)
            fill, cost = weight / (vehicle.heaviest or 1), vehicle.fixed_cost + vehicle.distance_cost * distance
            rows.append((number, trip.vehicle, trip.depart, self._returns(trip), weight, fill, distance, cost, stops))
        layout = "trip:number, vehicle, depart:time, back:time, weight:number, fill:share"
        return table("Trips", f"{layout}, distance:number, cost:number, stops", rows)

    def _later(self, since: float, time: float) -> str:
        """A time, without its date if that is the same as before."""
        shown = self.plant.when(time)
        return shown[11:] if self.plant.clock and shown[:10] == self.plant.when(since)[:10] else shown

    def _lots(self) -> Table:
        rows = [(*lot, ", ".join(map(str, self.takers[lot.id]))) for lot in self.plan.lots]
        return table("Lots", "lot:number, unit, product, size:number, start:time, end:time, on trips", rows)

    def _stops(self) -> Table:
        rows = [
            (n, t.vehicle, s.customer, s.arrive, ", ".join(s.windows)) for n, t in self.trips.items() for s in t.stops
        ]
        return table("Stops", "trip:number, vehicle, customer, arrive:time, windows", rows)

    def brief(self) -> list[Table]:
        return [
            self._units().only("unit", "lots", "done", "in order"),
            self._trips().only("vehicle", "depart", "fill", "stops"),
        ]

    def sheets(self) -> list[Table]:
        loads = [(n, s.lot, self.lots[s.lot].product, s.quantity) for n, trip in self.trips.items() for s in trip.load]
        return [
            self._lots(),
            self._trips(),
            self._stops(),
            table("Loads", "trip:number, lot:number, product, quantity:number", loads),
        ]

    def flat(self) -> Table:
        """A row for each lot, and one for each stop, which starts when its trip leaves."""
        lots = [("lot", lot.id, lot.unit, lot.product, lot.size, lot.start, lot.end, None) for lot in self.plan.lots]
        stops = [
            ("stop", n, trip.vehicle, stop.customer, None, trip.depart, stop.arrive, ", ".join(stop.windows))
            for n, trip in self.trips.items()
            for stop in trip.stops
        ]
        layout = (
            "record, number:number, unit or vehicle, product or customer, size:number, start:time, end:time, windows"
        )
        return table("Plan", layout, [*lots, *stops])

    def sections(self) -> list[Table]:
        return [self._trips(), self._units(), self._lots()]

    def followed(self) -> dict[str, str]:
        trips = {f"t{number}": f"trip {number}" for number in self.trips}
        return trips | {f"l{lot.id}": f"lot {lot.id}" for lot in self.plan.lots}

    def tracks(self) -> list[Track]:
        when, tracks = self.plant.when, []
        for unit, lots in self._by_unit().items():
            marks = []
            for lot in lots:
                details = (
                    f"lot {lot.id} on {unit}: {figure(lot.size)} of {lot.product}, {when(lot.start)} to {when(lot.end)}"
                )
                keys = (f"l{lot.id}", *(f"t{number}" for number in self.takers[lot.id]))
                marks.append(Mark("work", lot.start, lot.end, f"{lot.product} {figure(lot.size)}", details, keys))
            tracks.append(Track(unit, marks))
        return tracks + [self._track(number, trip) for number, trip in self.trips.items()]

    def _track(self, number: int, trip: Trip) -> Track:
        """A wait on the road is the gap before a stop."""
        when, keys = self.plant.when, (f"t{number}", *(f"l{share.lot}" for share in trip.load))
        time, marks, stops = trip.depart, [], []
        for hop, stop in zip(self._hops(trip), trip.stops, strict=False):
            there = time + self.plant.road[hop].time
            details = f"trip {number} drives to {stop.customer}: {when(time)} to {when(there)}"
            marks.append(Mark("drive", time, there, stop.customer, details, keys))
            details = f"trip {number} delivers to {stop.customer} at {when(stop.arrive)}, in {', '.join(stop.windows)}"
            stops.append(Mark("done", stop.arrive, stop.arrive, "", details, keys))
            if (time := stop.arrive + self.plant.service[stop.customer]) > stop.arrive:
                marks.append(Mark("change", stop.arrive, time, "", f"{details}, until {when(time)}", keys))
        details = f"trip {number} is back at {when(self._returns(trip))}"
        marks.append(Mark("home", time, self._returns(trip), "", details, keys))
        return Track(f"trip {number}, {trip.vehicle}", marks + stops)

    def bands(self) -> list[Mark]:
        used = dict.fromkeys(order.window for order in self.plant.orders)
        return [Mark("band", max(0.0, window.opens), window.closes, window.name, "") for window in used]

    def flows(self) -> tuple[dict[str, float], list[Flow]]:
        hops = Counter(hop for trip in self.plan.trips for hop in self._hops(trip))
        flows = [
            Flow(
                *hop,
                count,
                f"{hop[0]} to {hop[1]}: {counted(count, 'trip')}, distance {figure(self.plant.road[hop].distance)}",
            )
            for hop, count in hops.items()
        ]
        return {hop[0]: float(hop[0] != self.plant.name) for hop in hops}, flows
