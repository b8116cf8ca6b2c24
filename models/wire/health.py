"""How a controller is doing. The broker retains this."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from ..schema.base import Number

Mode = Literal["plans", "devices", "advisory"]


class Health(BaseModel):
    """It is `waiting` until the floor has taken a plan of its own. The broker reports one that has died as `lost`."""

    model_config = ConfigDict(frozen=True)

    status: Literal["waiting", "in_charge", "degraded", "stopped", "lost"]
    problem: str | None = Field(default=None, description="Why it is degraded.")
    warning: str | None = Field(default=None, description="Why its plans may be poor.")
    controller: str = Field(description="New each time that it starts.")
    plant: str
    mode: Mode
    run: str | None = Field(default=None, description="The id of the run, with single devices.")
    journal: str | None = Field(default=None, description="The name of its journal's file.")
    journal_place: str | None = Field(default=None, description="A hash of that file's machine and path.")
    since: str = Field(description="When it started, in UTC.")
    time: str | None = Field(default=None, description="When it said this, in UTC.")
    at: Number | None = Field(default=None, description="The plant's clock.")
    open_jobs: int | None = None
    revisions: int | None = Field(default=None, description="Plans that the floor has taken since it started.")
    down: list[str] | None = None
    skipped: dict[str, int] | None = Field(default=None, description="Messages by their flaw, since it started.")
