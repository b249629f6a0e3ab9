"""The `market` argument."""

from xlva.errors import InputError, naming
from xlva.inputs.models import MARKET_SPELLINGS, build, setting_names, settings_text
from xlva.inputs.settings import Settings
from xlva.markets import MODELS, Market
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import Cells, filled, rows_of

_EXAMPLE = '"model=MMM; eta=5%; y0=20; rate=5%"'
_SPELLED_OUT = {"BlackScholes": "BS", "MinimalMarketModel": "MMM"}


def market_text(market: Market) -> str:
    return settings_text(f"model={market.model}", market)


@cached_by_value
def read_market(cells: Cells) -> Market:
    if isinstance(cells, Market):
        return cells
    rows = filled(rows_of("market", cells))
    if not rows:
        raise InputError(f"market is blank. Give settings such as {_EXAMPLE}.")
    with naming("market"):
        settings = Settings(rows, ["model", *setting_names(MODELS.values())], MARKET_SPELLINGS)
        if "model" not in settings:
            raise InputError(f"No model is named. Give settings such as {_EXAMPLE}.")
        model = settings.choice("model", [*MODELS, *_SPELLED_OUT])
        model = _SPELLED_OUT.get(model, model)
        return build(MODELS[model], settings, f"model={model}", also=["model"])
