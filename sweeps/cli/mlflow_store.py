"""`qkp ui` and `qkp sync`: looking at the MLflow store, and filling it from a journal."""

from pathlib import Path
from typing import Annotated

import typer

from sweeps.exit_status import FAILED
from sweeps.text import say
from tracking import UI_PORT, is_server, runs_link, store_name, tracking_uri

commands = typer.Typer()

TrackingUri = Annotated[
    str | None,
    typer.Option(
        "--tracking-uri",
        metavar="URI",
        help="The MLflow store. Default: MLFLOW_TRACKING_URI, else ROOT/mlflow.db.",
    ),
]


@commands.command()
def ui(
    root: Annotated[Path, typer.Argument(help="The folder that holds the sweeps.")] = Path(
        "results"
    ),
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port on 127.0.0.1; 0 takes a free one.")
    ] = UI_PORT,
    store: TrackingUri = None,
) -> None:
    """Serve the MLflow dashboard, and print a link to each sweep's runs."""
    from tracking import JOURNAL_NAME, serve

    if (root / JOURNAL_NAME).is_file():  # one sweep's folder: its store lies one level up
        root = root.resolve().parent
    uri = tracking_uri(root, store)
    if is_server(uri):
        say(f"The tracking server {store_name(root, uri)} has its own dashboard:")
        print(runs_link(uri, None))
        return

    def announce(name: str, link: str) -> None:
        say(f"{name}:")
        print(link, flush=True)

    serve(root, uri, port, announce)


@commands.command()
def sync(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's folder.")],
    store: TrackingUri = None,
    experiment: Annotated[
        str | None, typer.Option(metavar="NAME", help="Log to this experiment, not the sweep's.")
    ] = None,
) -> None:
    """Log to MLflow whatever it lacks of a sweep, and print the link to its runs."""
    from tracking import load_outcome, mirror

    uri = tracking_uri(folder.resolve().parent, store)
    load_outcome(folder)  # a folder without a sound journal is bad input, not a store's fault
    state = mirror.sync(folder, uri, experiment=experiment)
    if state.problem:
        say(f"error: {state.problem}")
        raise typer.Exit(FAILED)
    print(state.link)
