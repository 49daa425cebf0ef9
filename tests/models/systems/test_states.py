from itertools import product
from math import comb

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from fleetlife._models.redundancy import Block, Periods, System, failed_since_new

MIXED = [Block(3, 1, 0.02), Block(4, 3, 0.004), Block(1, 1, 0.0005)]


def enumerated(blocks, miss, flights, at_once=False):
    """The whole product chain in 60 digits: operable, limit, failed and repairs by flight."""
    with mpmath.workdps(60):
        counts = list(product(*(range(block.spares + 1) for block in blocks)))

        def step(before, after):
            chance = mpmath.mpf(1)
            for block, old, new in zip(blocks, before, after, strict=True):
                kept = mpmath.exp(-mpmath.mpf(block.exposure))
                ways = comb(block.channels - old, new - old) if new >= old else 0
                chance *= ways and ways * (1 - kept) ** (new - old) * kept ** (block.channels - new)
            return chance

        moves = {(before, after): step(before, after) for before in counts for after in counts}
        at_limit = [
            state
            for state in counts
            if any(n and (at_once or n == block.spares) for n, block in zip(state, blocks, strict=True))
        ]
        now, repairs, rows = dict.fromkeys(counts, 0) | {counts[0]: 1}, 0, []
        for _ in range(flights):
            now = {after: sum(now[before] * moves[before, after] for before in counts) for after in counts}
            limit, working = sum(now[state] for state in at_limit), sum(now.values())
            found = (1 - mpmath.mpf(miss)) * limit
            repairs += found
            rows.append([sum(now[s] for s in counts if s not in at_limit), limit, 1 - working, repairs])
            now |= {state: miss * now[state] for state in at_limit}
            now[counts[0]] += found
        return np.array(rows, dtype=float)


def columns(states):
    return np.column_stack([states.operable, states.limit, states.failed, states.repairs])


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize("miss", [0, 0.05, 0.9, 1])
@pytest.mark.parametrize(
    "blocks",
    [
        MIXED,
        [Block(5, 1, 1e-7), Block(4, 1, 1e-9)],  # risks near 1e-35
        [Block(5, 1, 1e-6), Block(1, 1, 0.01)],  # a tiny limit state beside a large risk
        [Block(3, 1, 0.9), Block(2, 1, 0.5)],  # all but certain to fail
        [Block(2, 2, 0.01)],
    ],
)
def test_agrees_with_the_whole_chain_to_relative_precision(blocks, miss, at_once):
    ours = columns(System(blocks, miss, 40, at_once).states)
    np.testing.assert_allclose(ours, enumerated(blocks, miss, 40, at_once), rtol=1e-9, atol=0)


def test_a_test_that_finds_nothing_gives_the_solution_of_kolmogorovs_equations():
    # States (a, b): failures in a 1-of-3 and a 1-of-2 block. The last state is the failed one.
    a, b = 0.003, 0.001
    states = list(product(range(3), range(2)))
    rates = np.zeros((7, 7))
    for row, (i, j) in enumerate(states):
        for target, rate in (((i + 1, j), (3 - i) * a), ((i, j + 1), (2 - j) * b)):
            rates[row, states.index(target) if target in states else 6] += rate
            rates[row, row] -= rate
    ours = System([Block(3, 1, a), Block(2, 1, b)], miss=1, flights=700).states
    for flight in (1, 33, 700):
        chance = expm(rates * flight)[0]
        operable = chance[[states.index((0, 0)), states.index((1, 0))]].sum()
        expected = [operable, chance[:6].sum() - operable, chance[6], 0]
        np.testing.assert_allclose(columns(ours)[flight - 1], expected, rtol=1e-9)


def test_agrees_with_a_simulation_on_states_repairs_hours_and_the_blocks_at_fault():
    random, systems, flights, miss = np.random.default_rng(5), 60_000, 50, 0.3
    channels, spares, exposure = np.array([[b.channels, b.spares, b.exposure] for b in MIXED]).T
    faults, working = np.zeros((systems, 3), int), np.ones(systems, bool)
    repairs = flown = 0
    for _ in range(flights):
        flown += working.mean()
        faults += working[:, None] * random.binomial(channels.astype(int) - faults, 1 - np.exp(-exposure))
        working = (faults <= spares).all(axis=1)
        limit = working & ((faults == spares) & (spares > 0)).any(axis=1)
        found = limit & (random.random(systems) > miss)
        faults[found] = 0
        repairs += found.mean()
    system = System(MIXED, miss, 80)
    expected = [(working & ~limit).mean(), limit.mean(), 1 - working.mean(), repairs]
    np.testing.assert_allclose(columns(system.states)[flights - 1], expected, rtol=0.01, atol=0.003)
    assert Periods.of(system.states, 2.0).hours[flights - 1] == pytest.approx(2 * flown, rel=0.005)
    at_fault = (faults > spares).sum(axis=0)
    np.testing.assert_allclose(system.risk_shares(flights), at_fault / at_fault.sum(), atol=0.02)


@given(
    st.lists(
        st.tuples(st.integers(1, 4), st.integers(0, 5), st.sampled_from([0, 1e-12, 1e-4, 0.03, 2, 1e9])),
        min_size=1,
        max_size=4,
    ),
    st.floats(0, 1),
    st.integers(1, 300),
)
def test_the_states_are_chances_that_sum_to_one(shapes, miss, flights):
    blocks = [Block(needed + spares, needed, exposure) for needed, spares, exposure in shapes]
    system = System(blocks, miss, flights)
    table = columns(system.states)
    assert (table >= 0).all()
    np.testing.assert_allclose(table[:, :3].sum(axis=1), 1, rtol=1e-10)
    np.testing.assert_allclose(columns(System(blocks[::-1], miss, flights).states), table, 1e-8, 1e-250)
    assert system.states.failed[-1] == 0 or system.risk_shares(flights).sum() == pytest.approx(1)


def test_a_new_system_starts_operable_and_long_intervals_give_no_negative_chance():
    states = System([Block(3, 1, 0.002)], miss=0.99, flights=3000).states
    assert states.operable[0] > 0.9999
    assert min(states.limit.min(), states.failing.min()) > 0


def test_a_single_channel_has_the_same_risk_however_long_the_interval():
    periods = Periods.of(System([Block(1, 1, 0.02)], 0.1, 1000).states, flight_hours=2)
    np.testing.assert_allclose([periods.average_risk, periods.worst_risk], -np.expm1(-0.02) / 2)


def test_risk_adds_up_across_periods():
    np.testing.assert_allclose(failed_since_new(np.array([0.1, 0.5]), 2), [0.1, 0.5, 0.55, 0.75])
    np.testing.assert_allclose(failed_since_new(np.array([1e-18]), 3), [1e-18, 2e-18, 3e-18])
