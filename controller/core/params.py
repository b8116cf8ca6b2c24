"""What steers the searches. The defaults come from tuning on generated and public plants."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchParams:
    # Dispatching rules get this share of an ample budget, and this of one that is far too short for annealing.
    rules_share: tuple[float, float] = (0.05, 0.6)
    rules_share_on_paths: tuple[float, float] = (0.05, 0.95)
    # In this last part of their share, they keep ever more of their best plan, and dispatch only the rest anew.
    tail_share: float = 0.7
    # Below this share of an ample budget, they work beside the tabu search too.
    rules_beside_tabu: float = 0.01
    # A budget is ample with so much work for each pair of entries. A thread does about so much work in a second.
    ample: float = 100
    work_rate: float = 25e6
    # On guide paths, each entry counts for more in proportion if there are more vehicles than this.
    small_fleet: int = 4
    # With a price of change, annealing first works on the current plan for this share of the budget.
    mending_share: float = 0.15
    # A round of annealing cools from a heat between the first two to the last, as shares of the usual duration.
    heats: tuple[float, float] = (0.05, 0.35)
    cold: float = 0.005
    # For a sum, an ample budget makes the heats, the cold and the slack so many times as high.
    sum_factors: tuple[float, float, float] = (2.5, 10, 6)
    # The same for plans with traffic, as shares of the usual trip.
    traffic_heats: tuple[float, float] = (0.17, 0.6)
    traffic_cold: float = 0.1
    # The first round is so much work for each pair of entries, and each later one is longer. With less work than a
    # short round, it begins less hot. With a price, putting back what the heat moved takes longer.
    first_round: float = 100
    round_growth: float = 1.3
    short_round: float = 20
    short_priced_budget: float = 2000
    # In a score, the mean end of the jobs counts this much beside the makespan, or each end this much beside a sum:
    # the first with an ample budget, and the second with one that is far too short.
    spread: float = 0.3
    spread_in_a_sum: tuple[float, float] = (0.02, 0.1)
    # A trial may delay what follows it by this share of the usual duration, whatever the heat.
    slack: float = 0.05
    # How far the chances of the kinds of change follow what each has lately gained.
    learning: float = 0.8
    # On guide paths, annealing without traffic stops at this share of an ample budget.
    unrouted_share: float = 0.85
    # If the budget is below this share of an ample one, its trips are padded for traffic, as in the first rules.
    padded_below: float = 0.9
    # On a flow line, the order of the jobs is annealed until this share of the budget is spent. A round has so many
    # trials for each pair of jobs, at most. Its heats and its spread are as above.
    line_share: float = 0.92
    line_round: float = 100
    line_heats: tuple[float, float] = (0.06, 2.5)
    line_slack: float = 4
    line_spread: float = 0.01
    # The beam's net is built only if that takes no more than this share of the budget.
    net_share: float = 0.3
