import pytest

from retakt.models import Plant
from support.runs import op, run


@pytest.fixture
def ruled():
    """A plant, and its schedule under a rule, which needs no search."""
    return lambda data: (Plant.model_validate(data), run(data, policy="fifo").executed)


@pytest.fixture
def two_shifts():
    """In hours from Friday, 06:00. The clocks go forward that weekend, so Monday's 06:00 is at 71."""
    days = ["mon", "tue", "wed", "thu", "fri"]
    return {
        "time_unit": "h",
        "start": "2027-03-26T06:00",
        "timezone": "Europe/Berlin",
        "calendars": {
            name: {"open": [{"days": days, "from": start, "to": end}]}
            for name, start, end in (("early", "06:00", "14:00"), ("late", "14:00", "22:00"))
        },
        "resources": {
            "Mill": {"setup": {"*": {"*": 1}}, "set_up_for": "other", "setup_by": "Crew"},
            "Early": {"calendar": "early"},
            "Late": {"calendar": "late"},
        },
        "pools": {"Crew": ["Early", "Late"]},
        "parts": {"P": [op(["Mill", "Crew"], 17)]},
        "orders": [{"id": "A", "part": "P", "due": "2027-03-26"}],
    }
