"""Small invented files with items, whose plans can be worked out by hand."""

from functools import cache

import mfsl
from mfsl.report.summary import summary

CHAIRS = """network chairs  clock { unit h  start 2026-03-02 06:00 }  machine saw  machine bench
item beam    { lead 7 d  multiple 50 }
item cushion { lead 14 d }
item leg     { route saw { time 1 + 0.3 per unit }  uses 0.25 beam  lot 40..200 }
item chair   { route bench { time 1 per unit }  uses 4 leg, cushion }
stock leg      { quantity 30 }
supply "PO-3"  { item beam  quantity 50  arrives 2026-03-04 }
job "WO-7"     { item leg  quantity 50 }
demand "SO-12" { item chair  quantity 30  due 2026-03-16  tardiness 20 }
"""

PUMPS = """network pumps  factory north  factory south  lane north -> south { time 2 }
batch van { capacity 20  cost 50  on north -> south }  batch out { capacity 100  on south -> customer }
item shaft { route north { time 2 + 0.5 per unit }  lot 20..20 }
item pump  { route south { time 1 per unit }  uses shaft }
demand a { item pump  quantity 6  due 20  tardiness 1 }
demand b { item pump  quantity 8  due 25  tardiness 1 }
"""

CUT = """network cut  machine m  job a { route m { time 1 per unit }  quantity 6  lot 0..2  due 4  tardiness 3 }"""

FROM_STOCK = """network store  factory f  item bolt { lead 3 }  stock bolt { quantity 9 }
demand d { item bolt  quantity 4  due 5 }"""


@cache
def planned(text):
    problem = mfsl.loads(text)
    return problem, mfsl.solve(problem, "mip", 60)


def replanned(old_text, text, now):
    problem = mfsl.loads(text)
    return problem, mfsl.solve(problem, "mip", 60, start=planned(old_text)[1], now=now)


def said(problem, plan):
    """The summary on one line, with single spaces."""
    return " ".join(summary(problem, plan).split())
