"""A file may use any of the language's words as a name, so a new word breaks no file."""

import pytest

import mfsl
from mfsl.editor.formatting import formatted
from mfsl.grammar.attributes import ALL_ATTRIBUTES, KEYWORDS

FILES = {
    "machine": """network @  clock { unit h  start 2026-03-02 }  calendar @ { open mon 06:00..14:00 }
        machine other  machine @ "label" { calendar @  set_for @ }  resource @ { count 2 }  resource crew
        changeover @ -> @ { time 1  at other, @ }  changeover * <-> @ { at @  time 2 }
        route @ = @ { time 1  needs @  family @ } -> (@ or other) { needs crew, 2 @  time 1 } -> (other or @) { time 1 }
        route r = other { needs crew, @  time 1 per unit } -> @ { time 1 }
        job @ { route @  family @ }  job a { after @  route r or @ }  job b { into @  route @ or r }
        job c { route @ { time 1 } -> @ { time 1 } or (@ { time 1 } or other { time 2 })  after b, @ }""",
    "factory": """network n  factory f  factory @  machine m { in @ }  lane @ <-> f { time 1 }
        batch @ { on @ -> f, f -> @, @ -> customer  capacity 9 }  job a { route f { time 1 } -> m { time 1 } }""",
    "customer": """network n  factory f  customer @  lane f -> @ { time 1 }  job a { customer @  route f { time 1 } }""",
    "item": """network n  machine m { group @ }  priority @ { tardiness 1 }  item @ "label" { lead 1 }  stock @ { quantity 1 }
        item a { route @ { time 1 }  uses @ }  item b { uses a, 2 @  route (m or @) { time 1 } }
        supply p { item @  quantity 1  arrives 2 }  demand d { item b  priority @  due 3 }  stocktake 0""",
    "chain": """chain @  factory @  batch @ { capacity 1 }  route @ = @ { time 1 }  job @ { route @ }""",
    "plant": """plant p  speed 8  product milk { weight 1 }  product @ { weight 1 }  customer @  window @ 1..9
        unit @ { make milk { time 1  size 1..9 }  make @ { time 1  size 1..9 } }  vehicle @ { load 0..99 }
        order @ in @ { milk 2  @ 3 }  lane p <-> @ { distance 1 }""",
}
WORDS = sorted({*KEYWORDS, *dict(ALL_ATTRIBUTES)} - {"customer"})


@pytest.mark.parametrize("use", FILES)
def test_a_word_means_the_same_as_in_quotes(use):
    for word in WORDS:
        bare = FILES[use].replace("@", word)
        assert repr(mfsl.loads(bare)) == repr(mfsl.loads(FILES[use].replace("@", f'"{word}"'))), word
        assert formatted(bare).split() == bare.split(), word
