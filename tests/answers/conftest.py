import pytest

from retakt.models import Plant
from support.runs import mill_on_two_shifts, run


@pytest.fixture
def ruled():
    """A plant, and its schedule under a rule, which needs no search."""
    return lambda data: (Plant.model_validate(data), run(data, policy="fifo").executed)


@pytest.fixture
def two_shifts():
    """In hours from Friday, 06:00. The clocks go forward that weekend, so Monday's 06:00 is at 71."""
    return mill_on_two_shifts("2027-03-26T06:00", ["mon", "tue", "wed", "thu", "fri"], due="2027-03-26")
