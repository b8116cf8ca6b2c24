import pytest

from retakt.models.errors import InputError
from retakt.models.files.load import load_plant

JOB_SHOP = "# two jobs\n2 3\n0 5  1 6  2 7\n2 1  0 2  1 3\n"
FLEXIBLE = "2\t4\t1.5\r\n 2  2 1 5 3 4  1 2 6 \r\n 1  1 3 7\r\n\r\n"
TAILLARD = "Nb of jobs, Nb of Machines, Time seed\n 2 2 840612802\nTimes\n 5 6\n 7 8\nMachines\n 2 1\n 1 2"


def routes(plant):
    """For each part and stage, the (machine, time) that may come next."""
    return {
        part: [[(task.host, task.time / 1000) for task, _ in edges] for edges in route.edges if edges]
        for part, route in plant.routes.items()
    }


@pytest.mark.parametrize(
    "content",
    [
        JOB_SHOP,
        JOB_SHOP.replace("\n", "\r"),
        JOB_SHOP.replace("\n", "  # note: this\n\n"),
        JOB_SHOP.replace(" ", "\t").encode("utf-16"),
        JOB_SHOP.replace(" 5", " 5.0").encode("utf-8-sig"),
        f" +++++\n instance tiny\n +++++\n A 2x3 instance\n{JOB_SHOP} +++++\n",
    ],
)
def test_a_job_shop_is_known_by_its_content(write, content):
    plant = load_plant(write(content, "tiny.yaml"))
    assert (plant.name, list(plant.resources)) == ("tiny", ["M0", "M1", "M2"])
    assert [(job.id, job.part) for job in plant.jobs()] == [("J1#1", "P1"), ("J2#1", "P2")]
    assert routes(plant) == {
        "P1": [[("M0", 5)], [("M1", 6)], [("M2", 7)]],
        "P2": [[("M2", 1)], [("M0", 2)], [("M1", 3)]],
    }


def test_rows_may_differ_in_length_repeat_machines_and_count_from_one(write):
    plant = load_plant(write("2 2\n2 5 2 0 1 1.25\n1 4\n"))
    assert list(plant.resources) == ["M1", "M2"]
    assert routes(plant) == {"P1": [[("M2", 5)], [("M2", 0)], [("M1", 1.25)]], "P2": [[("M1", 4)]]}


@pytest.mark.parametrize("content", [FLEXIBLE, FLEXIBLE.replace("\t1.5", "")])
def test_a_flexible_shop_keeps_its_unused_machines(write, content):
    plant = load_plant(write(content))
    assert list(plant.resources) == ["M1", "M2", "M3", "M4"]
    assert routes(plant) == {"P1": [[("M1", 5), ("M3", 4)], [("M2", 6)]], "P2": [[("M3", 7)]]}


def test_a_flexible_shop_may_count_from_zero(write):
    plant = load_plant(write("2 2\n1 2 0 5 1 4\n2 1 1 3 1 0 6\n"))
    assert list(plant.resources) == ["M0", "M1"]
    assert routes(plant) == {"P1": [[("M0", 5), ("M1", 4)]], "P2": [[("M1", 3)], [("M0", 6)]]}


@pytest.mark.parametrize("content", [TAILLARD, TAILLARD.partition("\n")[2]])
def test_taillards_form(write, content):
    assert routes(load_plant(write(content))) == {"P1": [[("M2", 5)], [("M1", 6)]], "P2": [[("M1", 7)], [("M2", 8)]]}


def test_only_the_suffix_settles_a_file_that_fits_both_forms(write, refusal):
    content = "1 3\n1 1 2 9\n"
    assert refusal(load_plant, write(content, "shop.txt")) == (
        "shop.txt:1: ambiguous: the rows can be read as JSPLIB and as FJSPLIB; "
        "end the file's name in .jsp for JSPLIB or .fjs for FJSPLIB"
    )
    assert routes(load_plant(write(content, "shop.jsp"))) == {"P1": [[("M1", 1)], [("M2", 9)]]}
    assert routes(load_plant(write(content, "shop.FJS"))) == {"P1": [[("M2", 9)]]}


def test_an_open_shop_is_not_taken_for_a_job_shop(write, refusal):
    assert "shop:1: this looks like a table of times" in refusal(load_plant, write("2 2\n34 2\n15 89\n", "shop"))
    short_times = "2 4\n3 2 1 4\n2 5 3 1\n"
    assert "shop:1: ambiguous: the rows can be read as JSPLIB and as a table" in refusal(
        load_plant, write(short_times, "shop")
    )
    assert len(load_plant(write(short_times, "shop.jsp")).jobs()) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("6\n", "1: header: the line ends where the number of machines should follow"),
        ("0 3\n", "1: header: the number of jobs must be at least 1, but is 0"),
        ("1 99999999\n0 1\n", "1: header: the number of machines must be at most 10,000"),
        ("2,3\n", "1: header: expected the number of jobs, not '2,3'"),
        ("1 2 3 4\n0 1\n", "1: header: expected the numbers of jobs and machines, and at most one number more"),
        (JOB_SHOP.replace("2 3", "3 3"), "4: the header declares 3 jobs, one to a line, but the lines end after 2"),
        (JOB_SHOP + JOB_SHOP, "6: more lines than the 2 jobs that the header declares"),
        (JOB_SHOP.replace("1 3", "1"), "4: job 2 (read as JSPLIB): the line ends where a time should follow"),
        (JOB_SHOP.replace("1 6", "1 -6"), "3: job 1 (read as JSPLIB): a time must not be negative, but is -6"),
        (JOB_SHOP.replace("1 6", "1 6,5"), "3: job 1 (read as JSPLIB): expected a time, not '6,5'"),
        (JOB_SHOP.replace("1 6", "1 1e99"), "3: job 1 (read as JSPLIB): a time must be at most 1,000,000,000"),
        (JOB_SHOP.replace("1 6", "1 0.0005"), "3: job 1 (read as JSPLIB): the time 0.0005 has more than three"),
        (JOB_SHOP.replace("1 6", "4 6"), "3: job 1 (read as JSPLIB): there is no machine 4, as the header declares 3"),
        (JOB_SHOP.replace("1 3", "3 3"), "4: machine 0 (line 3) and machine 3 (line 4) are both used"),
        (FLEXIBLE.replace("3 7", "3 7 1"), "3: job 2 (read as FJSPLIB): the line goes on after its 1 operations"),
        (FLEXIBLE.replace("1 3 7", "0"), "3: job 2 (read as FJSPLIB): the number of alternatives must be at least 1"),
        (
            "2 3\n2 1 3 7 1 1 4\n3 1 2 9 1 1 5\n",
            "3: job 2 (read as FJSPLIB): the line ends where the number of alternatives",
        ),
        (TAILLARD.partition("Machines\n")[0], "5: a line with the word Machines"),
        (TAILLARD.replace("7 8", "7"), "5: job 2: expected 2 numbers, one for each machine, not 1"),
        (TAILLARD.replace(" 1 2", " 1 x"), "8: job 2: expected a machine number, not 'x'"),
    ],
)
def test_a_flaw_is_named_with_its_line(write, refusal, content, message):
    assert refusal(load_plant, write(content, "shop")).startswith(f"shop:{message}")


def test_rows_may_end_in_a_mark(write):
    plant = load_plant(write("2 3\n0 5 1 6 2 7 -1 -1\n2 1 -1 -1 -1 -1\n"))
    assert routes(plant) == {"P1": [[("M0", 5)], [("M1", 6)], [("M2", 7)]], "P2": [[("M2", 1)]]}


@pytest.mark.parametrize("row", ["0 5 -1 -1 1 6", "0 5 -1", "-1 -1"])
def test_the_mark_is_a_pair_after_the_operations(write, row):
    with pytest.raises(InputError, match=r":2: job 1 .*'-1'"):
        load_plant(write(f"1 9\n{row}\n", "shop.jsp"))
