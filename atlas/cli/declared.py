"""Commands whose flags come from the declarations in atlas/options.py."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from atlas.cli.options import config_file, pairs
from atlas.options import Flag, Option, declared, spelt_out

Command = Callable[..., None]


def _parameter(option: Option, flag: Flag) -> inspect.Parameter:
    kinds = (option.type, *get_args(option.type))
    kind: Any = next((kind for kind in (str, bool, float, int) if kind in kinds), str)
    name = flag.name or f"--{option.keyword.replace('_', '-')}"
    hint = Annotated[  # type: ignore[valid-type]
        list[str] | None if flag.many else kind | None,
        typer.Option(name, metavar=flag.metavar or None, help=flag.help),
    ]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(option.keyword, keyword, default=option.default, annotation=hint)


def with_flags(options: type) -> Callable[[Command], Command]:
    """The command gets `**options`, ready to pass to its public function."""
    known = declared(options)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            given["config"] = config_file(given["config"] and Path(given["config"]))
            given["hints"] = pairs(given["hints"])
            command(**given)

        signature = spelt_out(command, (_parameter(o, o.flag) for o in known if o.flag))
        run.__signature__ = signature  # type: ignore[attr-defined]
        run.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
        return run

    return decorate
