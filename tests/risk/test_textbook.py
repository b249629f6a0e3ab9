import itertools

import numpy as np
import pytest
from scipy.special import ndtri

import xlva
from xlva import InputError, Ratchet, Rollup, Tree
from xlva.udfs import VA_EXIT_TIME, VA_GAME_OPTION, VA_INDIFFERENCE, VA_QUANTILE_HEDGE, VA_TREE

LEVELS = [[100], [110, 80], [120, 90, 95, 70], [140, 110, 112, 85, 115, 88, 80, 60]]
FULL, REGULAR = Tree(LEVELS, 0.05), Tree.regular(100, 1.2, 0.9, 3, 0.05)
LIFE = xlva.Table(60, (0.1, 0.2, 0.3))


def paths(tree):
    """Each path's probability, nodes and levels."""
    for moves in itertools.product((0, 1), repeat=len(tree.levels) - 1):
        chance, nodes = 1.0, [0]
        for now, later, move in zip(tree.levels, tree.levels[1:], moves, strict=False):
            first = nodes[-1] * (1 if len(later) == len(now) + 1 else 2)
            up = (now[nodes[-1]] * 1.05 - later[first + 1]) / (later[first] - later[first + 1])
            chance *= 1 - up if move else up
            nodes.append(first + move)
        yield chance, nodes, np.array([at[i] for at, i in zip(tree.levels, nodes, strict=True)])


@pytest.mark.parametrize("tree", [FULL, REGULAR])
@pytest.mark.parametrize("rider", ["GMDB", "GMAB"])
@pytest.mark.parametrize("guarantee", [Rollup(0.03), Ratchet()])
@pytest.mark.parametrize("claim", ["benefit", "guarantee"])
def test_the_tree_against_every_path_and_every_death(tree, rider, guarantee, claim):
    hedge = xlva.tree_hedge(rider, tree, 60, LIFE, guarantee, lives=2, claim=claim)
    nodes, discount, outcomes = hedge.nodes, 1.05 ** -np.arange(4.0), []
    by_death = {1: 0.1, 2: 0.9 * 0.2, 3: 0.72 * 0.3, 4: 0.72 * 0.7}
    for chance, _, index in paths(tree):
        base = 100 * np.exp(0.03 * np.arange(4))
        if guarantee == Ratchet():
            base = np.maximum.accumulate([100, *index[:-1]])
        benefit = (np.maximum(base, index) - index * (claim == "guarantee")) * discount
        here = [
            (nodes["date"] == t) & (nodes["index"] == index[t]) & np.isclose(nodes["base"], base[t])
            for t in range(3)
        ]
        shares, premium = np.array([nodes[at][["shares", "premium"]].iloc[0] for at in here]).T
        gains, premiums = shares * np.diff(index * discount), premium * discount[:-1]
        for deaths in itertools.product(by_death, repeat=2):
            paid = sum(benefit[min(d, 3)] for d in deaths if (d == 4) == (rider == "GMAB"))
            gained, received = (sum(x[:d].sum() for d in deaths) for x in (gains, premiums))
            weight = chance * by_death[deaths[0]] * by_death[deaths[1]]
            outcomes.append((weight, paid, paid - gained, received))
    weight, paid, cost, received = np.array(outcomes).T
    assert [weight @ paid, weight @ received] == pytest.approx([hedge.value] * 2)
    assert weight @ (cost - hedge.value) ** 2 == pytest.approx(hedge.variance)
    assert weight @ (paid - hedge.value) ** 2 == pytest.approx(hedge.unhedged_variance)


def test_the_example_in_the_thesis():
    """Section 3.7.1, whose levels are those that give its printed probabilities."""
    levels = [[100], [110, 80], [120, 90, 90, 70], [130, 110, 100, 80, 105, 80, 75, 60]]
    tree = Tree(levels, 0.05)
    printed = [5 / 6, 17 / 20, 7 / 10, 4 / 5, 29 / 40, 29 / 50, 9 / 10]
    assert np.concatenate(tree.chances) == pytest.approx(printed)
    certain = xlva.tree_hedge("GMAB", tree, 0, "none", base=90)
    assert certain.value - 90 / 1.05**3 == pytest.approx(23.67, abs=0.02)
    assert list(certain.nodes["shares"][1:3]) == pytest.approx([0.912, 0.414], abs=1e-3)

    rows = list(itertools.zip_longest(*levels))
    for force, variance in ((0.5, 2695.77), (1, 736.92)):
        life = xlva.Table(0, (1 - np.exp(-force),) * 3)
        figures = dict(VA_TREE("GMAB", rows, 0.05, 0, life, 0, 1, "base=90", "all"))
        assert variance / figures["variance"] == pytest.approx(1.49, abs=0.005)
    nodes = xlva.tree_hedge("GMAB", tree, 0, life, base=90).nodes
    assert list(nodes["shares"][:3]) == pytest.approx([0.038, 0.123, 0.056], abs=1e-3)


def test_a_tree_reads_alike_by_rows_columns_and_settings():
    by_row = [list(level) for level in REGULAR.levels]
    trees = (by_row, list(itertools.zip_longest(*by_row)), "spot=100; up=1.2; down=90%; steps=3")
    values = [VA_TREE("GMDB", tree, 0.05, 60, LIFE, options="guarantee=ratchet") for tree in trees]
    assert values == pytest.approx(
        [xlva.tree_hedge("GMDB", REGULAR, 60, LIFE, Ratchet()).value] * 3
    )


@pytest.mark.parametrize(
    ("tree", "reason"),
    [
        ("spot=100; up=1.04; down=0.9; steps=2", "arbitrage"),
        ("spot=100; up=1.1; steps=2", "needs down"),
        ([[100], [110, 80], [120, 100]], "2 levels at date 2"),
        ([[0, 1], [100, 110], [None, 80]], "tree at date 0"),
    ],
)
def test_a_faulty_tree_is_refused(tree, reason):
    with pytest.raises(InputError, match=reason):
        VA_TREE("GMAB", tree, 0.05, 60, "none")


@pytest.mark.parametrize(("kind", "strike"), [("put", 100), ("put", 92), ("call", 108)])
@pytest.mark.parametrize("penalty", [0, 3, 6, 50])
def test_the_game_option_is_the_saddle_of_all_stopping_rules(kind, strike, penalty):
    rules = np.array(list(itertools.product((False, True), repeat=7)))
    payments = np.zeros((len(rules), len(rules)))
    for chance, nodes, index in paths(FULL):
        stops = rules[:, [2**t - 1 + node for t, node in enumerate(nodes[:-1])]]
        when = np.where(stops.any(axis=1), stops.argmax(axis=1), 3)
        end, cancelled = np.minimum.outer(when, when), when[:, None] < when
        payoff = np.maximum((index - strike) * (1 if kind == "call" else -1), 0)
        payments += chance * (payoff[end] + penalty * cancelled) / 1.05**end
    value = VA_GAME_OPTION(LEVELS, 0.05, strike, penalty, kind)
    assert (payments.max(axis=1).min(), payments.min(axis=0).max()) == pytest.approx((value, value))


@pytest.mark.parametrize("distance", [1, 2, 3, 8, 25])
def test_exit_time_against_the_walk_itself(distance):
    inside, expected = np.eye(2 * distance - 1)[distance - 1], [0.0]
    for _ in range(1500):
        edge, *inside, other_edge = np.convolve(inside, [0.5, 0, 0.5])
        expected.append(edge + other_edge)
    found = VA_EXIT_TIME(distance, [list(range(1501))])[0]
    assert found == pytest.approx(expected, rel=1e-11, abs=1e-300)


def test_exit_time_needs_whole_numbers():
    with pytest.raises(InputError, match=r"steps is 2\.5"):
        xlva.exit_time(2, [2, 2.5])


@pytest.mark.parametrize("kind", ["put", "call"])
@pytest.mark.parametrize("drift", [-0.02, 0.03, 0.05, 0.12])
def test_quantile_hedging_against_buying_the_cheapest_outcomes(kind, drift):
    count, market = 200_000, xlva.BlackScholes(0.2, 0.03, drift)
    brownian, sharpe = 2 * ndtri((np.arange(count) + 0.5) / count), (drift - 0.03) / 0.2
    index = 100 * np.exp((drift - 0.02) * 4 + 0.2 * brownian)
    payoff = np.maximum((index - 110) * (1 if kind == "call" else -1), 0)
    costs = np.sort(payoff * np.exp(-sharpe * brownian - (sharpe**2 / 2 + 0.03) * 4)) / count
    chances = [0.1, 0.6, 0.9, 0.99]
    expected = [costs[: round(p * count)].sum() for p in chances]
    assert VA_QUANTILE_HEDGE(100, 110, 4, market, [chances], kind)[0] == pytest.approx(
        expected, abs=2e-3
    )
    price = getattr(market, kind)(100, 110, 4)
    assert xlva.quantile_hedge(100, 110, 4, market, 1, kind) == pytest.approx(price)


def best_utilities(drift, aversion, beta, steps=2000):
    """With and without a two-year put on survival, by dynamic programming on a real-world tree.

    The least mean square of wealth, from capital x, is a x^2 - 2 b x + c at each node.
    """
    h = 2 / steps
    moves = np.exp((drift - 0.05) * h + np.array([0.2, -0.2]) * h**0.5) - 1
    staying, mean, square = np.exp(-0.3 * h), moves.mean(), (moves**2).mean()
    index = (
        100 * (1 + moves[0]) ** np.arange(steps, -1, -1) * (1 + moves[1]) ** np.arange(steps + 1)
    )
    b = np.maximum(100 * np.exp(-0.06) - index, 0)
    a, c = 1.0, b**2
    for _ in range(steps):
        tilted = staying * (b[:-1] * moves[0] + b[1:] * moves[1]) / 2
        b = staying * (b[:-1] + b[1:]) / 2 - tilted * mean / square
        c = staying * (c[:-1] + c[1:]) / 2 - tilted**2 / (a * square)
        a *= 1 - mean**2 / square
    # Aiming at each target traces the frontier of mean and variance.
    gaps, price = np.linspace(0, 60, 600_001), b[0] / a
    means = (1 - a) * gaps
    return [
        (means - cost - aversion * (a * (1 - a) * gaps**2 + left) ** beta).max()
        for cost, left in ((price, c[0] - a * price**2), (0, 0))
    ]


@pytest.mark.parametrize("drift", [0.03, 0.09])
@pytest.mark.parametrize(("aversion", "beta"), [(0.1, 1), (0.8, 0.5)])
def test_the_indifference_premium_makes_up_the_lost_utility(drift, aversion, beta):
    selling, not_selling = best_utilities(drift, aversion, beta)
    premium = VA_INDIFFERENCE(
        "GMAB", 100, 65, 2, xlva.BlackScholes(0.2, 0.03, drift), "law=constant; force=0.3",
        aversion, options="claim=guarantee", beta=beta,
    )  # fmt: skip
    assert premium == pytest.approx(not_selling - selling, rel=1e-3)


@pytest.mark.parametrize(
    ("market", "beta", "reason"),
    [
        ("model=BS; vol=0.2; rate=0.03", 1, "no drift"),
        ("model=MMM; eta=0.05; y0=20; rate=0.03", 1, "model=BS"),
        ("model=BS; vol=0.2; rate=1:0.02 5:0.03; drift=0.07", 1, "one rate"),
        ("model=BS; vol=0.2; rate=0.03; drift=0.07", 0.5, "without limit"),
        ("model=BS; vol=0.2; rate=0.03; drift=0.07", 2, "beta is 2"),
    ],
)
def test_a_premium_that_does_not_exist_is_refused(market, beta, reason):
    with pytest.raises(InputError, match=reason):
        VA_INDIFFERENCE("GMAB", 100, 65, 5, market, 2581, 0.1, beta=beta)
