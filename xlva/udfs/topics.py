"""The topics under which the functions are listed, in the order in which a reader needs them."""

from dataclasses import dataclass

from xlva.udfs.declaration import FUNCTIONS, CellFunction


@dataclass(frozen=True)
class Topic:
    title: str
    summary: str
    # The names of its functions, with spaces between them and the most useful first.
    names: str

    @property
    def functions(self) -> list[CellFunction]:
        return [FUNCTIONS[name] for name in self.names.split()]


TOPICS = (
    Topic(
        "Pricing",
        "These value the guarantees of one contract, or of a table of policies.",
        "VA_PRICE VA_GMDB VA_GMAB VA_GLWB VA_GMIB VA_GMWB VA_PORTFOLIO",
    ),
    Topic(
        "Risk and hedging",
        "These show what moves the cost, how large a loss can be, and how to hedge it.",
        "VA_GREEKS VA_STRESS VA_TAIL VA_HEDGE VA_DECREMENTS VA_BACKTEST",
    ),
    Topic(
        "Markets",
        "Each of these gives the text that the market argument of another function takes.",
        "VA_MMM VA_BS VA_HWMMM VA_HWBS VA_CEV VA_JUMP VA_FUNDS VA_ROLL",
    ),
    Topic(
        "Mortality",
        "These show the rates that a table or a law gives.",
        "VA_TABLE VA_SURVIVAL",
    ),
    Topic(
        "Calibration",
        "These fit a market to an index's history or to quotes, and a law to mortality data.",
        "VA_FIT_MMM VA_FIT_BS VA_FIT_CEV VA_FIT_CURVE VA_FIT_HW VA_FIT_RHO VA_FIT_VOL "
        "VA_FIT_GOMPERTZ VA_FIT_IMPROVEMENT",
    ),
    Topic(
        "Checks",
        "These say why a formula fails, and which version of xlva is calculating.",
        "VA_CHECK VA_VERSION",
    ),
    Topic(
        "Teaching",
        "These price single bonds and options, and work through textbook models. You do not need "
        "them to value a contract.",
        "VA_ZCB VA_PUT VA_CALL VA_SWAPTION VA_TREE VA_GAME_OPTION VA_EXIT_TIME VA_QUANTILE_HEDGE "
        "VA_INDIFFERENCE",
    ),
)


def topics() -> tuple[Topic, ...]:
    """The topics, provided that they list every function exactly once."""
    listed = [name for topic in TOPICS for name in topic.names.split()]
    if astray := [name for name in FUNCTIONS if listed.count(name) != 1]:
        raise LookupError(f"List {', '.join(astray)} under one topic in xlva/udfs/topics.py.")
    return TOPICS
