"""How `ray up`, `ray submit` and their kin run a command on a node and copy a file to it."""

import os
import shlex
import shutil
import stat
import subprocess
import sys
from pathlib import Path
from typing import Any

import click
from ray.autoscaler._private.command_runner import SSHCommandRunner
from ray.autoscaler.command_runner import CommandRunnerInterface

from cluster.launch.bundle import build_installer

INSTALLER = "~/.qkp/install.pyz"
_NODE_PATH = 'export PATH="$HOME/.qkp/venv/bin:$PATH"'
_INSTEAD_OF = {
    "uptime": "true",  # Ray's test of the connection, which a bare host may lack
    "ray stop": "python -P -m cluster.launch.daemon ray stop",  # spares any other Ray
}


class SshRunner(SSHCommandRunner):
    """Ray's SSH runner, inside the node's environment and without rsync for single files."""

    def run(self, cmd: str | None = None, *args: Any, **options: Any) -> str:
        if cmd:
            address = shlex.quote(self.provider.internal_ip(self.node_id))
            cmd = f"{_NODE_PATH} QKP_NODE_IP={address}; {_INSTEAD_OF.get(cmd, cmd)}"
        return super().run(cmd, *args, **options)

    def run_init(self, *, as_head: bool, file_mounts: dict[str, str], sync_run_yet: bool) -> bool:
        """Send the head today's code. The answer True stops Ray from skipping the set-up."""
        if as_head and sync_run_yet:
            self._upload(build_installer(), INSTALLER, "install.pyz", 0o600)
        return as_head

    def run_rsync_up(self, source: str, target: str, options: Any = None) -> None:
        file = Path(source)
        if file.is_file():
            self._upload(file.read_bytes(), target, file.name, stat.S_IMODE(file.stat().st_mode))
        else:
            super().run_rsync_up(source, target, options)  # type: ignore[no-untyped-call]

    def ssh_command(self, script: str, *flags: str) -> list[str]:
        """The command that runs `script` in the node's home, with untouched input and output."""
        return [
            "ssh",
            *flags,
            *self.ssh_options.to_ssh_options_list(),
            *("-o", "LogLevel=ERROR"),
            f"{self.ssh_user}@{self._get_ssh_target()}",  # type: ignore[no-untyped-call]
            shlex.join(["sh", "-c", f"{_NODE_PATH}; {script}"]),
        ]

    def _upload(self, content: bytes, target: str, name: str, mode: int) -> None:
        # Renaming keeps the file whole for other nodes, which may share this home.
        script = f"""
            set -e; target={shlex.quote(relative_to_home(target))}
            case $target in */) mkdir -p "$target";; esac
            if [ -d "$target" ]; then target=$target/{shlex.quote(name)}; fi
            mkdir -p "$(dirname "$target")"; partial=$(mktemp "$target.XXXXXX")
            cat > "$partial"; chmod {mode:o} "$partial"; mv -f "$partial" "$target"
        """
        one_line = "; ".join(line.strip() for line in script.strip().splitlines())  # for csh
        if subprocess.run(self.ssh_command(one_line), input=content).returncode:
            raise click.ClickException(f"Could not copy {name} to {self.node_id}.")


class LocalRunner(CommandRunnerInterface):
    """This machine as a node: this environment, this working directory, and no SSH."""

    def run(
        self,
        cmd: str | None = None,
        *_: Any,
        environment_variables: dict[str, object] | None = None,
        **__: Any,
    ) -> str:
        if not cmd:
            raise click.ClickException("This cluster is local, so its ports need no forwarding.")
        environment = {
            **os.environ,
            **{name: str(value) for name, value in (environment_variables or {}).items()},
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]),
            "QKP_NODE_IP": "127.0.0.1",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # or Ray turns loopback into the LAN address
        }
        if subprocess.run(["bash", "-c", _INSTEAD_OF.get(cmd, cmd)], env=environment).returncode:
            raise click.ClickException(f"Command failed: {cmd}")
        return ""

    def run_rsync_up(self, source: str, target: str, options: Any = None) -> None:
        origin, copy = Path(source).expanduser(), Path(target).expanduser()
        if origin.is_dir():
            shutil.copytree(origin, copy, dirs_exist_ok=True)
        elif not (copy.exists() and copy.samefile(origin)):
            shutil.copy(origin, copy)

    run_rsync_down = run_rsync_up

    def remote_shell_command_str(self) -> str:
        return "bash"


def relative_to_home(path: str) -> str:
    """A remote path that needs no shell expansion, for a command that starts in the home."""
    if path == "~":
        return "./"
    return path if path.startswith("/") else f"./{path.removeprefix('~/')}"
