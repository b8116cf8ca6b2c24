"""Small nets in TIMSPAT's text."""

from pathlib import Path


def write_timspat(folder, main, *transitions):
    """Returns the path of main.txt."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for index, text in enumerate(transitions, 1):
        (folder / f"transition{index}.txt").write_text(text, encoding="utf-8")
    (folder / "main.txt").write_text(main, encoding="utf-8")
    return folder / "main.txt"


def write_two_by_two(folder):
    """The job shop of Baruwa 2015, Table 2.2. A job's token is (job, next machine), with 0 once it is finished."""
    main = """\
1 1'(1,1) + 1'(2,1); 2 1'(1) + 1'(2);
0 + 0; 0 + 0;
CS JOB; MACHINE;
EF 2'(*,0);2'(*);
CS JOB = 2, timed;
CS MACHINE = 1, timed;
FU work(job, machine): job == 1 ? (machine == 1 ? 6 : 7) : (machine == 1 ? 5 : 10);
"""
    operation = """\
FAE1 1'(job, next);
FAE2 1'(machine);
GU next == machine;
FAS1 1'(job, next == 1 ? 2 : 0);
FAS2 1'(machine);
FASD work(job, machine);
"""
    return write_timspat(folder, main, operation)
