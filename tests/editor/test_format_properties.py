"""The formatter on texts drawn from the grammar, with names of any length, and breaks and comments anywhere."""

import re
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mfsl
from mfsl.editor.formatting import formatted
from mfsl.grammar.diagnostics import Source, width
from mfsl.grammar.words import Words


class Writer:
    """Each method gives the words of a part of a file, with a space between them."""

    def __init__(self, random):
        self.random = random
        self.machines = [f"m{n}" + "x" * random.choice([0, 0, 0, 8, 30]) for n in range(6)]

    def some(self, part, joint, most):
        return f" {joint} ".join(part() for _ in range(self.random.randint(1, most)))

    def number(self):
        return self.random.choice(["1", "25", "1.000000000000000000000005"])

    def block(self):
        keys = ["time", *self.random.sample(["holding", "volume"], self.random.randint(0, 2))]
        return "{ " + " ".join(f"{key} {self.number()}" for key in keys) + " }"

    def step(self):
        if self.random.random() < 0.75:
            return f"{self.random.choice(self.machines)} {self.block()}"
        places = self.random.sample(self.machines, self.random.randint(2, 5))
        if self.random.random() < 0.5:
            return f"( {' or '.join(places)} ) {self.block()}"
        return f"( {' or '.join(f'{place} {self.block()}' for place in places)} )"

    def steps(self):
        return self.some(self.step, "->", 3)

    def job(self, name):
        routes = [self.steps() for _ in range(self.random.randint(1, 3))]
        routes += ["r0"] * self.random.randint(0, 1)
        self.random.shuffle(routes)
        attributes = [f"route {' or '.join(routes)}", *self.random.sample(["due 9", "quantity 2"], 1)]
        self.random.shuffle(attributes)
        return f"job {name} {{ {' '.join(attributes)} }}"

    def machine(self, name):
        stops = " , ".join(f"{900 + n} .. {900 + n}.5" for n in range(self.random.choice([1, 2, 14])))
        block = self.random.choice(["", "{ }", "{ lines 2 }", f"{{ down {stops} }}", f"{{ lines 2 down {stops} }}"])
        label = self.random.choice(["", '"炉"', f'"{"label" * 12}"'])
        return f"machine {name} {label} {block}"

    def network(self):
        parts = [*map(self.machine, self.machines), f"route r0 = {self.steps()}", f"route r_one = {self.steps()}"]
        return " ".join(["network n", *parts, self.job("a"), self.job("other")])

    def plant(self):
        def lot():
            return (
                f"make {self.random.choice(self.machines)} {{ time {self.number()} size 1 .. 9 cost {self.number()} }}"
            )

        def demand():
            return f"{self.random.choice(self.machines)} {self.number()}"

        units = [f"unit u{n} {{ {self.some(lot, '', 3)} {self.random.choice(['', '', 'cost 1'])} }}" for n in range(3)]
        orders = [f"order {name} in w {{ {self.some(demand, '', 6)} }}" for name in self.machines[:3]]
        return " ".join(["plant p speed 80 window w 9 .. 11 vehicle v { cost 1 + 2 per distance }", *units, *orders])

    def text(self):
        words = self.random.choice([self.network, self.network, self.network, self.plant])().split()
        breaks = self.random.choice([0, 0.02, 0.2])
        comments = self.random.choice([0, 0.02, 0.15])

        def gap(number):
            if self.random.random() < comments:
                return self.random.choice([" ", "\n", "\n\n"]) + f"# note {number}" + self.random.choice(["\n", "\n\n"])
            return self.random.choice(["\n", "\n\n"]) if self.random.random() < breaks else " "

        return "".join(word + gap(number) for number, word in enumerate(words))


def words_of(text):
    return [word.text for word in Words(Source("", text)).found]


def findings(text):
    try:
        found = mfsl.loads(text).warnings
    except mfsl.InputError as error:
        found = error.diagnostics
    return sorted(re.sub(r"line \d+", "", each.message) for each in found)


def check(text):
    once = formatted(text)
    assert formatted(once) == once
    assert words_of(once) == words_of(text)
    assert re.findall("#.*", once) == re.findall("#.*", text)
    assert findings(once) == findings(text)


@settings(max_examples=110)
@given(seed=st.integers(0, 10**6))
def test_formatting_twice_changes_nothing_and_keeps_the_words_the_comments_and_the_warnings(seed):
    check(Writer(Random(seed)).text())


@pytest.mark.parametrize("before", ["", "m2 { time 1 } -> "])
def test_a_comment_in_the_second_route_does_not_break_the_first(before):
    check(
        f"network w machine m0 machine m2 job j1 {{ route {before}m0 {{ time 5 holding 1 }} or m2 {{ time # slow\n4 }} }}"
    )


def test_long_choices_on_both_sides_of_an_or_are_wrapped():
    choice = f"({' or '.join(f'machine{n} {{ time 1 }}' for n in range(9))})"
    once = formatted(f"network n job j {{ route {choice} or {choice} }}")
    assert (max(map(width, once.splitlines())) <= 120, formatted(once)) == (True, once)
