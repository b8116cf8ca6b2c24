"""The page's flags, which `dashboard`, `demo` and `run` share."""

from typing import Annotated

from typer import Option

USUAL_PORT = 8765

Web = Annotated[bool, Option("--web", help="Show the run on a live page, which stays until Ctrl-C. This paces it.")]
Port = Annotated[
    int | None,
    Option(
        min=0,
        max=65535,
        metavar="N",
        help="The page's port on 127.0.0.1, or 0 for any.",
        show_default=f"{USUAL_PORT}, or any if that is taken",
    ),
]
