from mfsl.runtime.cooling import cool
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings


def test_a_round_ends_though_its_moves_are_no_whole_number():
    counts = []

    def burst(count, temperature):
        assert count > 0
        counts.append(count)

    cool(Run(Settings(moves=1_000)), burst, 10.0, 1.0, 412.5, float("inf"))
    assert sum(counts) == 413
