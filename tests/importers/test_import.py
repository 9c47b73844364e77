import pytest
from support import cost

import mfsl

JOB_SHOP = "# invented\ninstance two\n+++++\n2 2\n0 3 1 2\n1 4 0 1\n"
FLOW_SHOP = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n 3 2 99 10 9\nprocessing times :\n 3 1 4\n 2 5 1\n"
SHORT_JOBS = "3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3\n"
BLOCKS = (
    "Nb of jobs, Nb of Machines, seeds, bounds\n 2 3 111 222 0 0\nTimes\n 3 2 2\n 2 1 4\nMachines\n 1 2 3\n 1 3 2\n"
)
FLEXIBLE = "2 2 1.5\n2 2 1 4 2 6 1 2 3\n2 1 1 2 2 1 5 2 4\n"
FLOW_IN_PAIRS = "2 4\n0 1 1 4 2 4 3 1\n0 4 1 1 2 1 3 4\n"
NAMED = " instance one\n 1 1\n 0 3\n +++\n instance two\n 1 2\n 0 3 1 4\n"


@pytest.mark.parametrize(
    ("text", "objective", "kind", "optimum"),
    [
        (JOB_SHOP, "makespan", "network", 6),
        (JOB_SHOP, "tardiness", "network", 0),
        (FLOW_SHOP, "makespan", "chain", 9),
        (FLOW_SHOP, "flow", "chain", 23),
        ("2 2\n1 2\n2 1\n", "makespan", "chain", 4),
        (SHORT_JOBS, "makespan", "network", 11),
        (SHORT_JOBS.replace("2\n", "2 -1 -1\n").replace("4\n", "4 -1 -1\r\n"), "makespan", "network", 11),
        (BLOCKS, "makespan", "network", 10),
        (FLEXIBLE, "makespan", "network", 9),
        (FLEXIBLE.replace("6 1 2", "6\n1 2").replace(" ", "\t"), "makespan", "network", 9),
    ],
)
def test_import_reads_job_shops_and_flow_shops(cli, tmp_path, text, objective, kind, optimum):
    (tmp_path / "shop.txt").write_text(text)
    cli("import", "shop.txt", "--objective", objective, "-o", "shop.mfs")
    problem = mfsl.load(tmp_path / "shop.mfs")
    assert (problem.kind, mfsl.solve(problem, "mip", 60).cost["total"]) == (kind, cost(optimum))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JOB_SHOP.replace("1 4 0 1", "1 4 0"), "shop.txt:6:1: error: expected 4 numbers"),
        (JOB_SHOP.replace("1 4 0 1", "7 4 0 1"), "no machine 7"),
        (JOB_SHOP.replace("1 4 0 1", ""), "announces 2 jobs"),
        (JOB_SHOP.replace("1 4", "1 -4"), "not negative"),
        (FLOW_SHOP * 2, "--instance, from 1 to 2"),
        (NAMED, "or by name (one, two)"),
        (FLEXIBLE[:-3], "the file ends before this job has all the steps"),
        (FLEXIBLE.replace("1 4 2 6", "1 4 1 6"), "shop.txt:2:1: error: step 1 of this job lists a machine twice"),
        ("NAME : a\nNODE_COORD_SECTION\n1 2 3\n", "looks like a TSPLIB or CVRPLIB routing problem"),
        ('{"jobs": [1, 2]}', "looks like JSON"),
        ("hello", "no line with the numbers"),
    ],
)
def test_import_says_what_is_wrong(cli, tmp_path, text, message):
    (tmp_path / "shop.txt").write_text(text)
    assert message in cli("import", "shop.txt", status=2).err


def imported(cli, tmp_path, name, text, *options):
    (tmp_path / name).write_text(text)
    outcome = cli("import", name, *options)
    return mfsl.solve(mfsl.loads(outcome.out), "mip", 60).cost["total"], outcome.err


def test_a_flow_shop_in_a_job_shops_layout_draws_a_note_and_can_be_a_chain(cli, tmp_path):
    total, note = imported(cli, tmp_path, "1.txt", FLOW_IN_PAIRS)
    assert (total, "this is a flow shop" in note, "--as chain" in note) == (12, True, True)
    assert imported(cli, tmp_path, "1.txt", FLOW_IN_PAIRS, "--as", "chain") == (14, "")
    (tmp_path / "2.txt").write_text(SHORT_JOBS)
    assert "no flow shop" in cli("import", "2.txt", "--as", "chain", status=2).err


@pytest.mark.parametrize(("instance", "makespan"), [("one", 3), ("two", 7), (2, 7)])
def test_an_instance_is_chosen_by_name_or_number(cli, tmp_path, instance, makespan):
    assert imported(cli, tmp_path, "shops.txt", NAMED, "--instance", instance)[0] == makespan


def test_a_flexible_shop_with_a_whole_mean_is_known_by_its_suffix(cli, tmp_path):
    assert imported(cli, tmp_path, "shop.FJS", FLEXIBLE.replace("1.5", "2"))[0] == 9
