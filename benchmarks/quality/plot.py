"""Quality against time, with a panel for each family."""

import math
from pathlib import Path
from statistics import mean

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .contests import Contest
from .families import TITLES
from .trials import RETAKT, Solver

COLOURS = {None: "#0072b2", 2: "#e69f00", 8: "#c23b22"}
EARLIEST = 0.001
COLUMNS = 3


def draw(contests: dict[str, list[Contest]], path: Path) -> None:
    columns = min(COLUMNS, len(contests))
    rows = math.ceil(len(contests) / columns)
    figure = Figure(figsize=(max(6, 3.7 * columns), 2.7 * rows + 0.8), layout="constrained")
    for index, (family, own) in enumerate(contests.items(), 1):
        _draw_family(figure.add_subplot(rows, columns, index), f"{TITLES[family]} ({len(own)})", own)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel("Seconds, building the net or the model included", fontsize=10)
    figure.supylabel("Mean gap to the reference", fontsize=10)
    # Without a date and with fixed ids, the same results give the same file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "retakt"}):
        figure.savefig(path, metadata={"Date": None})


def _draw_family(axes: Axes, title: str, contests: list[Contest]) -> None:
    trials = [trial for contest in contests for trial in contest.all_trials]
    latest = max(*(solver.seconds for solver in contests[0].trials), *(trial.seconds for trial in trials))
    lowest = 0.0
    for solver in contests[0].trials:
        end = RETAKT.seconds if solver == RETAKT else latest
        times = np.geomspace(EARLIEST, end, 150)
        # The last point is the result in the tables, even if it came a moment after the limit.
        gaps = [_mean_gap(contests, solver, seconds) for seconds in (*times[:-1], math.inf)]
        style = {"color": COLOURS[solver.workers], "zorder": 3 if solver == RETAKT else 2}
        axes.step(times, gaps, where="post", label=str(solver), marker="o", markevery=[-1], markersize=4, **style)
        if solver == RETAKT:
            axes.plot([end, latest], [gaps[-1]] * 2, linestyle=":", **style)
        lowest = min(lowest, gaps[-1])
    axes.set_title(title, fontsize=10)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1, linscale=0.7)
    axes.set_xlim(EARLIEST, latest * 1.4)
    axes.set_ylim(lowest - 0.15, 150)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks([0, 1, 3, 10, 30, 100], ["0", "1%", "3%", "10%", "30%", "100%"])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.tick_params(labelsize=8)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _mean_gap(contests: list[Contest], solver: Solver, seconds: float) -> float:
    """In percent. It is infinite, and so not drawn, until every instance has a plan."""
    return 100 * mean(contest.gap(solver, seconds) for contest in contests)
