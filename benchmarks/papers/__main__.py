"""Prints the tables of docs/papers.md. All but the rates come out the same on any machine.

python -m benchmarks.papers [PART ...] [--nets FOLDER]
"""

import argparse
from pathlib import Path

from . import tables
from .rates import show_rates

PARTS = {
    "agv": tables.agv_shops,
    "zones": tables.zones,
    "stored": tables.stored_markings,
    "cell": tables.cell,
    "blocking": tables.blocking_shops,
    "backtracking": tables.backtracking,
    "rates": show_rates,
}

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
parser.add_argument("--nets", type=Path, metavar="FOLDER", help="also solve the matrix files there")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no part '{min(unknown)}'")
for part in options.parts or PARTS:
    PARTS[part]()
if options.nets:
    tables.matrix_nets(options.nets)
