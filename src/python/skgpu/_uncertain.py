"""The `uncertain` argument: the distribution of each input that is drawn."""

from collections.abc import Mapping, Sequence
from typing import Any

from ._bounds import input_named
from ._errors import BadInputError
from ._inputs import Input, encode, label
from ._table import Table


def uncertain_of(inputs: Sequence[Input], uncertain: Any) -> list[Any]:
    """
    Each input has the command's text, such as "normal:2:0.2"; or a dictionary of weights; or draws. A data frame holds draws
    whose rows belong together.
    """
    if uncertain is None:
        return []
    if hasattr(uncertain, "columns"):
        return [_draws(inputs, uncertain)]
    if not hasattr(uncertain, "items"):
        raise BadInputError("uncertain must be a dictionary, such as {'rate': 'normal:2:0.2'}, or a data frame of draws.")
    return [_one(inputs, name, law) for name, law in uncertain.items()]


def _one(inputs: Sequence[Input], name: str, law: Any) -> Any:
    if isinstance(law, str):
        return f"{name}={law}"
    if isinstance(law, Mapping):
        return {"name": name, "weights": {label(value): weight for value, weight in law.items()}}
    # In `bounds` a tuple is a range, and it must not pass for two draws here.
    if isinstance(law, tuple) or hasattr(law, "rvs"):
        raise BadInputError(f"Give the uncertainty of '{name}' as text, such as 'uniform:0:1', or as a list or array of draws.")
    return _draws(inputs, {name: law})


def _draws(inputs: Sequence[Input], columns: Any) -> dict[str, Any]:
    table = Table(columns)
    if table.names is None:
        raise BadInputError("The columns of the draws must be named after inputs.")
    drawn = [input_named(inputs, name, "uncertain") for name in table.names]
    return {"names": table.names, "rows": encode(drawn, table).ravel()}
