"""`qkp cluster ...`: launch files for SSH hosts and Slurm, and the results on a cluster's head."""

import shlex
import sys
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

import qkp
from sweeps.exit_status import BAD_INPUT, FAILED, INTERRUPTED
from sweeps.text import printable, say
from tracking import UI_PORT

commands = typer.Typer()
group = typer.Typer(help="Run sweeps on SSH hosts or under Slurm.", no_args_is_help=True)
commands.add_typer(group, name="cluster")

CLUSTER_FILE = Path("ray_cluster.yaml")
ClusterFile = Annotated[Path, typer.Argument(help="The file that `qkp cluster init` wrote.")]
Root = Annotated[str, typer.Option(help="The results folder on the head, from its home.")]
Out = Annotated[Path, typer.Option(help="The file to write.", dir_okay=False)]


@group.command()
def init(
    head: Annotated[str, typer.Option(help="The host that drives sweeps. It also does runs.")],
    user: Annotated[str, typer.Option(help="The SSH user on every host.")],
    key: Annotated[Path, typer.Option(help="A private SSH key with no passphrase.")],
    workers: Annotated[str, typer.Option(help="The other hosts, with commas between.")] = "",
    python: Annotated[str, typer.Option(help="The hosts' Python, 3.11 to 3.14.")] = "python3",
    cores: Annotated[
        int | None, typer.Option(min=1, help="Cores to use on each host. [default: all]")
    ] = None,
    out: Out = CLUSTER_FILE,
) -> None:
    """Write the file that `ray up` and `ray submit` need for hosts reached by SSH."""
    from cluster.launch import ssh_cluster_file

    hosts = [host.strip() for host in workers.split(",") if host.strip()]
    _write(out, ssh_cluster_file(head, hosts, user, key, python, cores))
    say(f"Next: ray up {shlex.quote(str(out))}")


@group.command()
def slurm(out: Out = Path("sweep.sbatch")) -> None:
    """Write an sbatch script that runs a sweep across a Slurm allocation."""
    from cluster.launch import sbatch_script

    _write(out, sbatch_script(Path(sys.argv[0])))
    say(f"Next: sbatch --nodes=2 {shlex.quote(str(out))} table1")


@group.command()
def ui(
    cluster_file: ClusterFile = CLUSTER_FILE,
    root: Root = "results",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port at both ends.")] = UI_PORT,
) -> None:
    """Open the head's MLflow UI on this machine's loopback, through SSH."""
    from cluster.launch import serve_ui

    status = serve_ui(cluster_file, root, port)
    raise typer.Exit(status if status in (0, BAD_INPUT, INTERRUPTED) else FAILED)


@group.command()
def fetch(
    cluster_file: ClusterFile = CLUSTER_FILE,
    root: Root = "results",
    out: Annotated[
        Path | None, typer.Option(help="Where to. [default: results-HEAD]", file_okay=False)
    ] = None,
) -> None:
    """Copy the head's journals, reports and MLflow store here. Safe while a sweep runs."""
    from cluster.launch import fetch_results

    folder = fetch_results(cluster_file, root, out)
    print(printable(str(folder)))
    say(f"Next: qkp ui {shlex.quote(str(folder))}")


def _write(path: Path, text: str) -> None:
    """Write a launch file. One that differs, and may hold the user's edits, is kept beside it."""
    if not path.parent.is_dir():
        raise qkp.InputError(f"there is no folder {path.parent}")
    if path.exists() and path.read_bytes() != text.encode():
        copies = (path.with_name(f"{path.name}.~{number}~") for number in count(1))
        kept = path.rename(next(copy for copy in copies if not copy.exists()))
        say(f"The earlier file is now {kept}")
    path.write_bytes(text.encode())
    print(printable(str(path)))
