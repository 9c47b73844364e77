"""Checks resources, their groups, and what a step needs of them."""

from __future__ import annotations

from mfsl.compiler.checking.places import Places
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop import Resource
from mfsl.compiler.teams import Needs, matched
from mfsl.compiler.values import Need
from mfsl.grammar.syntax import Declaration, Name


class Resources:
    """`able` has those that can fill a need, by the name of a resource or of a group."""

    def __init__(self, reader: Reader, places: Places) -> None:
        self.reader = reader
        self.places = places
        self.declared = reader.named("resource")
        self.named = {name: self._resource(found) for name, found in self.declared.items()}
        self._can_be_met: set[Needs] = set()

        self.able = {name: [resource] for name, resource in self.named.items()}
        for resource in self.named.values():
            for group in resource.groups:
                self.able.setdefault(group, []).append(resource)

    def _resource(self, declaration: Declaration) -> Resource:
        name = declaration.name.text
        block = self.reader.declared_block(declaration)
        groups = [group.text for group in block["group"] if group.text != name and self._can_be_a_group(group)]
        return Resource(
            name=name,
            units=block["count"],
            calendar=self.places.kept_calendar(block["calendar"]),
            down=block["down"],
            groups=tuple(dict.fromkeys(groups)),
        )

    def _can_be_a_group(self, group: Name) -> bool:
        self.reader.check_name(group)
        if group.text in self.declared:
            self.reader.error(group.at, f"'{group.text}' is the name of a resource; choose another for the group")
        return group.text not in self.declared

    def needs(self, written: tuple[Need, ...]) -> Needs:
        what = "resource or group" if len(self.able) > len(self.named) else "resource"
        known = [need for need in written if self.reader.known(Name(need.name, need.at), what, self.able)]
        needs = tuple([(need.name, int(need.units)) for need in known])
        if needs not in self._can_be_met and all([self._has_enough(need) for need in known]) and self._go_round(known):
            self._can_be_met.add(needs)
        return needs

    def _has_enough(self, need: Need) -> bool:
        count = sum(resource.units for resource in self.able[need.name])
        if need.units > count:
            has = f"its count is {count}" if need.name in self.named else f"the group has only {count}"
            self.reader.error(need.at, f"this step needs {need.units} of '{need.name}', but {has}")
        return need.units <= count

    def _go_round(self, needs: list[Need]) -> bool:
        """Each unit fills one need."""
        if len(needs) < 2 or all(need.name in self.named for need in needs):
            return True

        resources = list({it.name: it for need in needs for it in self.able[need.name]}.values())
        roles = []
        for need in needs:
            able = frozenset(number for number, it in enumerate(resources) if need.name in (it.name, *it.groups))
            roles += [able] * int(need.units)
        if matched(roles, (number for number, it in enumerate(resources) for _ in range(it.units))):
            return True

        names = " and ".join(f"'{need.name}'" for need in needs)
        self.reader.error(needs[0].at, f"this step needs {names} at once, and there are too few to be both")
        return False
