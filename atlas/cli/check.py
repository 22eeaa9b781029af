import atlas
from atlas.cli import options
from atlas.cli.output import print_json, print_table
from atlas.notes import WARNING_KINDS


def check(
    inputs: options.Inputs = None,
    config: options.Config = None,
    with_default: options.WithDefault = False,
    settings: options.Set = None,
    region: options.Region = None,
    dem: options.Dem = None,
    as_json: options.Json = False,
) -> None:
    """List what is impossible, doubtful or assumed in the inputs."""
    notes = atlas.check(
        inputs,
        config=options.config_file(config),
        with_default=with_default,
        hints=options.pairs(settings),
        region=region,
        dem=dem,
    )
    notes.sort(key=lambda note: (*WARNING_KINDS, note.kind).index(note.kind))
    if as_json:
        print_json([note.to_dict() for note in notes])
        return
    if notes:
        columns = ("kind", "file", "station", "variable", "message")
        print_table([{name: getattr(note, name) for name in columns} for note in notes])
    if not any(note.kind in ("dropped", "flagged") for note in notes):
        print("Nothing is impossible or doubtful.")
