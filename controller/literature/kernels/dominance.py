"""The index of the stored states by their markings, and which of two states with one marking is kept."""

from typing import Any

from ...beam.layer import compare_tokens
from ...compiled.jit import inline, routine, signed, unsigned
from ...compiled.tables import Index, Table
from .codes import ASTAR_BT, BY_COST, BY_RANK, DEAD, GONE, OPEN, UNEQUAL
from .frontier import close
from .prefetch import prefetch
from .profiles import Profile, may_dominate
from .state import NONE, State

NEW, BEATEN, KNOWN_DEAD = range(3)


@inline
def meet_rivals(state: State, node: Any, tokens: Table, profile: Profile) -> int:
    """The node is BEATEN if a stored state of its marking does as well. Those that it beats are gone."""
    progress, settings, bucket, tag = state.progress[0], state.settings[0], bucket_of(state, node), _tag_of(node)
    previous, old = signed(NONE), signed(state.buckets[bucket])
    while old != NONE:
        card, other, wins = state.cards[unsigned(old)], state.nodes[unsigned(old)], False
        may_tell = may_dominate(card, profile) | may_dominate(profile, card)
        if may_tell & (card.tag == tag) and other.length == node.length:
            alike, no_later, no_sooner = compare_tokens(tokens, state.tokens[unsigned(old)], node.length)
            if alike and other.state == DEAD:
                return KNOWN_DEAD
            if alike and not (settings.search == ASTAR_BT and other.state == OPEN and other.lane != node.lane):
                progress.gap = max(progress.gap, abs(signed(node.depth) - signed(other.depth)))
                if _does_as_well(settings, other, node, no_sooner, no_later):
                    if previous != NONE:  # it is likely to beat the next one too
                        state.cards[unsigned(previous)].chain = card.chain
                        card.chain, state.buckets[bucket] = state.buckets[bucket], old
                    return BEATEN
                wins = _does_as_well(settings, node, other, no_later, no_sooner)
        if wins:
            _unlink(state, bucket, previous, old)
        else:
            previous = old
        old = signed(card.chain)
    return NEW


@inline
def _does_as_well(settings: Any, one: Any, other: Any, no_later: bool, no_sooner: bool) -> bool:
    if settings.duplicates == BY_RANK:
        return (one.rank, one.cost, one.age) <= (other.rank, other.cost, other.age)
    if settings.duplicates == BY_COST:
        return (one.cost, one.rank, one.age) <= (other.cost, other.rank, other.age)
    if settings.duplicates == UNEQUAL:
        return no_later and no_sooner and one.cost == other.cost
    # A makespan below the other's bound can no longer matter.
    return no_later and one.cost <= (other.cost if settings.sums else other.bound)


@inline
def declare_dead(state: State, number: int) -> None:
    """With the least of all profiles, it meets every state of its marking."""
    card = state.cards[unsigned(number)]
    state.nodes[unsigned(number)].state, card.sums, card.peaks = DEAD, 0, 0


@inline
def bucket_of(state: State, node: Any) -> int:
    return node.key & unsigned(state.progress[0].buckets - 1)


@inline
def _tag_of(node: Any) -> Any:
    return Index(node.key >> unsigned(32))


@inline
def fetch_rival(state: State, node: Any) -> None:
    first = state.buckets[bucket_of(state, node)]
    prefetch(state.cards, first)
    prefetch(state.nodes, first)
    prefetch(state.tokens, first)


@inline
def link(state: State, number: int, profile: Any) -> None:
    card, node = state.cards[unsigned(number)], state.nodes[unsigned(number)]
    bucket = bucket_of(state, node)
    card.sums, card.peaks, card.tag = profile.sums, profile.peaks, _tag_of(node)
    card.chain, state.buckets[bucket] = state.buckets[bucket], number
    state.progress[0].chains += card.chain == NONE


@inline
def _unlink(state: State, bucket: int, previous: int, number: int) -> None:
    node, following = state.nodes[unsigned(number)], state.cards[unsigned(number)].chain
    if previous == NONE:
        state.buckets[bucket] = following
        state.progress[0].chains -= following == NONE
    else:
        state.cards[unsigned(previous)].chain = following
    if node.state == OPEN:
        close(state, node)
    node.state = GONE
    state.progress[0].stored -= 1


@routine
def spread_out(state: State) -> None:
    """Over more buckets."""
    progress = state.progress[0]
    for bucket in range(progress.buckets):
        state.buckets[bucket] = NONE
    progress.buckets, progress.chains = min(4 * progress.buckets, len(state.buckets)), 0
    for number in range(1, progress.nodes):
        if state.nodes[number].state != GONE:
            link(state, signed(number), state.cards[number])
