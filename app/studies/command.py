"""The compare command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ...models.errors import RetaktError
from ...models.schema.scenario import Randomness
from ...scenarios.bundled import open_scenario
from .. import options as opt
from ..choices import read_policy, read_settings, read_sweep
from ..terminal import announce_compilation, counted, note
from ..writing import check_outputs, deliver, write

_SCRIPTED = (
    "The scenario draws nothing at random, so all replications meet one course of events, and the intervals show only"
    " how the search varies."
)


def compare(
    scenario: opt.ScenarioName,
    policies: Annotated[str, Option(metavar="P,Q", help=f"Any of {opt.POLICIES}")] = "offline,reactive",
    replications: Annotated[int, Option(min=1, metavar="N", help="Runs of each policy.")] = 10,
    baseline: Annotated[
        str | None, Option(metavar="P", help="What the others are set against.", show_default="offline, or the first")
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=V,W", help="Such as fleet=2,3, price=0,0.001 or random.processing.cv=0.1,0.3. Repeatable."
        ),
    ] = None,
    time: opt.Seconds = 1.0,
    states: opt.States = None,
    algorithm: opt.Algorithm = "auto",
    heuristic: opt.Heuristic = None,
    think: opt.Think = None,
    price: opt.Price = None,
    period: opt.Period = None,
    threads: Annotated[
        int | None, Option(min=1, metavar="N", help="For each search.", show_default="a worker's share of the cores")
    ] = None,
    memory: opt.Memory = opt.DEFAULT_MEMORY,
    objective: opt.Objective = None,
    seed: Annotated[
        int | None, Option(min=0, metavar="N", help="That of the first replication.", show_default="the scenario's")
    ] = None,
    workers: Annotated[int | None, Option(min=1, metavar="N", help="Processes.", show_default="all cores")] = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to do the work.")] = None,
    store: Annotated[
        Path | None, Option(metavar="FILE", help="Keep each run there, and do not repeat those that it has.")
    ] = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write every value of every run, a row for each.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Write a page of HTML with charts.")] = None,
    as_json: opt.AsJson = False,
    output: opt.Output = None,
) -> None:
    """Compare policies on the same disruptions. If it is interrupted, the same command goes on from there."""
    model, values = open_scenario(scenario, memory=memory), read_sweep(sweep or [])
    check_outputs(output, csv, report, store)
    budget = {"time": time, "states": states, "think": think, "threads": threads, "memory": memory}
    settings = read_settings(
        "reactive", algorithm, heuristic, price=price, period=period, objective=objective, **budget
    )
    from ...controller.online.policies import policy_of
    from ...scenarios.studies import study
    from .report import to_html
    from .showing import progress_bar, report_failures, show_comparison
    from .tidy import to_csv

    references = [each.strip() for each in policies.split(",")]
    with progress_bar() as progress:
        comparison = study.compare(
            model,
            [read_policy(name) for name in references],
            settings,
            replications=replications,
            seed=seed,
            baseline=policy_of(read_policy(baseline)).name if baseline in references else baseline,
            sweep=values,
            workers=workers,
            cluster=cluster,
            store=store,
            progress=progress,
            compiling=announce_compilation,
        )
    if not as_json:
        show_comparison(comparison)
    deliver(comparison, as_json, output)
    is_scripted = model.random == Randomness() and not any(name.startswith("random.") for name in values)
    if caveat := _SCRIPTED if is_scripted and replications > 1 else "":
        note(caveat, "yellow")
    if csv is not None:
        write(csv, to_csv(comparison))
    if report is not None:
        write(report, to_html(comparison, caveat).encode())
    if failed := report_failures(comparison):
        raise RetaktError(f"{counted(failed, 'run')} failed")
