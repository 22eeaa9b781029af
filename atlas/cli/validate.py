import atlas
from atlas.cli import options
from atlas.cli.output import print_json, print_table, progress_bars


def validate(
    inputs: options.Inputs = None,
    out: options.Out = None,
    config: options.Config = None,
    with_default: options.WithDefault = False,
    settings: options.Set = None,
    region: options.Region = None,
    dem: options.Dem = None,
    background: options.Background = None,
    sky: options.Sky = None,
    only: options.Only = None,
    method: options.Method = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Cross-validate each variable, beside simpler methods."""
    config = options.config_file(config)
    with progress_bars() as progress:
        scores = atlas.validate(
            inputs,
            out=out,
            config=config,
            with_default=with_default,
            hints=options.pairs(settings),
            region=region,
            dem=dem,
            background=background,
            sky=sky,
            only=only,
            method=method,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    (print_json if as_json else print_table)(scores.to_dict("records"))
