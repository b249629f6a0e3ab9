"""What has been released keeps working, and nothing becomes public by accident.

released_surface.txt is the surface of the last release. Between releases it is never edited: a new
name, or a signature that has grown at its end, is written by hand into added_surface.txt.
"""

import argparse
import inspect
from pathlib import Path

import pytest

import xlva
from xlva import udfs
from xlva.cli import parser
from xlva.udfs.declaration import FUNCTIONS

RELEASED, ADDED = (
    Path(__file__).with_name(f"{name}_surface.txt").read_text(encoding="utf-8").splitlines()
    for name in ("released", "added")
)
# How markets, lives and contracts talk to pricing. These may change.
INTERNAL = set(
    """deflates_by_discounting fund_shares with_term_on_its_date can_run_dry growth
    account_today advance as_base as_contract at base_for base_terms base_today bases
    bond_elasticity bond_share bond_shares_at clock closed contract_terms
    contractual_amount dates deductions diffusion discount_factor equity_variance
    expected_growth final_payment final_terms for_accounts for_life fund_count hazard
    half_noncentrality jump_shares nu option_before_expiry
    index_worth jumps kind kinks lapse_rate later lifespan of option other_pricing
    caution_for_life rated_age changes moves_the_market
    planned_withdrawals random_walk received sample sample_factors shock_count
    state_today states step steps_a_year surrender_charge survivors unchecked variance
    volatilities volatility_paths watched_bases with_arrays with_rates with_volatilities""".split()
)


def call(name, function):
    signature = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return name + str(inspect.Signature([p for p in parameters if p.name != "self"]))


def members(name, owner):
    """Beyond the fields, which the constructor shows."""
    fields = getattr(owner, "__dataclass_fields__", {})
    inherited = [base for base in owner.__mro__[1:] if base.__name__ in xlva.__all__]
    for member in sorted(set(dir(owner)) - set(fields)):
        value = getattr(owner, member, None)
        if member[0] == "_" or member in INTERNAL or any(hasattr(b, member) for b in inherited):
            continue
        yield call(f"{name}.{member}", value) if callable(value) else f"{name}.{member}"


def commands(name, command):
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield f"{name} {word}"
                yield from commands(f"{name} {word}", inner)
        elif action.dest != "help":
            yield f"{name} {'/'.join(action.option_strings) or action.metavar or action.dest}"


def surface():
    for name in xlva.__all__:
        value = getattr(xlva, name)
        if isinstance(value, type) and issubclass(value, Exception):
            yield f"xlva.{name}"
            continue
        built_by_users = not inspect.isabstract(value) and "(_" not in call("", value)
        yield call(f"xlva.{name}", value) if built_by_users else f"xlva.{name}"
        if isinstance(value, type):
            yield from members(f"xlva.{name}", value)
    yield from (call(name, getattr(udfs, name)) for name in udfs.__all__)
    yield from commands("xlva", parser())


def by_name(lines):
    return {line.partition("(")[0]: line for line in lines}


def extends(current, released):
    """Whether the signature is the released one, with perhaps more optional arguments after it."""
    kept, _, rest = released.removesuffix(")").partition(", **")
    if current == released or not current.startswith(f"{kept}, "):
        return current == released
    added = current[len(kept) + 2 : -1].split(", ")
    return all("=" in each or each[0] == "*" for each in added) and current.endswith(f"{rest})")


def test_every_released_name_keeps_its_signature():
    current = by_name(surface())
    broken = [x for name, x in by_name(RELEASED).items() if not extends(current.get(name, ""), x)]
    assert broken == []


@pytest.mark.parametrize(
    "changed", ["f(b, a=1)", "f(a, c=2, b=1)", "f(a, b=2)", "f(a, b=1, c)", ""]
)
def test_a_break_is_seen(changed):
    assert extends("f(a, b=1, c=2)", "f(a, b=1)")
    assert not extends(changed, "f(a, b=1)")


def test_every_addition_is_deliberate():
    alias = "xlva.GMWBValuation."  # It is Valuation by another name.
    added = [line for line in surface() if line not in RELEASED and not line.startswith(alias)]
    assert sorted(added) == sorted(ADDED)


def test_every_declared_function_is_exported():
    assert sorted(FUNCTIONS) == sorted(udfs.__all__)
