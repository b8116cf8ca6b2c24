"""Measures retakt, and writes FOLDER/report.md with its plots.

Each result is saved in FOLDER as it finishes, and the same command resumes an interrupted run. To measure something
again, delete its files there. Keep the machine otherwise idle: all limits are in elapsed time.
"""

import argparse
import math
import sys
from importlib.util import find_spec
from pathlib import Path

from retakt.models import InputError

from .quality.settings import FULL, Settings
from .records import WrongResultError
from .report import render

EXTRA = ("ortools", "pyjobshop", "matplotlib")
PARTS = ("quality", "first-plans", "latency", "budget", "memory", "long-run")


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m benchmarks", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA", help="a folder with known.csv and the files that it lists")
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="for the results and the report")
    parser.add_argument("--report-only", action="store_true", help="run nothing, and report on what is finished")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, metavar="P", help="any of %(choices)s")
    add = parser.add_argument_group("plan quality").add_argument
    add("--families", nargs="+", choices=FULL.families, default=FULL.families, metavar="F", help="any of %(choices)s")
    add("--seeds", type=int, default=FULL.seeds, metavar="N", help="how many (default: %(default)s)")
    add("--cpsat-time", type=float, default=FULL.cpsat_time, metavar="S", help="CP-SAT's limit (default: %(default)s)")
    add("--sample", type=int, metavar="N", help="only so many instances of each family")
    add("--confirm", action="store_true", help="only check that the CP-SAT models prove known optima")
    options = parser.parse_args()
    for name in ("seeds", "cpsat_time", "sample"):
        if (value := getattr(options, name)) is not None and not 0 < value < math.inf:
            parser.error(f"--{name.replace('_', '-')} must be a number above 0")
    if missing := [name for name in EXTRA if not find_spec(name)]:
        parser.error(f"{', '.join(missing)} must be installed: pip install -e '.[benchmark]'")
    return options


def run(options: argparse.Namespace) -> None:
    # These need the extra, and `--help` should not.
    from .quality import chapter as quality
    from .quality.confirmation import confirm
    from .response import chapter as response

    options.out.mkdir(parents=True, exist_ok=True)
    if options.confirm:
        confirm(options.data, options.families, options.out)
        return
    settings = Settings(**{name: getattr(options, name) for name in Settings._fields})
    chapters = [quality.measure(options.data, options.out, settings)] if "quality" in options.parts else []
    if set(options.parts) - {"quality"}:
        chapters.append(response.measure(options.data, options.out, options.parts, options.report_only))
    report = options.out / "report.md"
    report.write_text(render(chapters), encoding="utf-8")
    print(report)


def main() -> int:
    try:
        run(read_options())
    except WrongResultError as error:
        print(f"WRONG RESULT: {error}", file=sys.stderr)
        return 1
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes the run.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
