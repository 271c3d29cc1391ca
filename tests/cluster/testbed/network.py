"""Hosts with their own network, processes, name, /tmp and home, joined by one switch."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.support import require

CHECKOUT = Path(__file__).parents[3]
HOME = "/tmp/home"  # as each host sees its own
SHARED = "/tmp/shared"  # as each host sees the one folder that they have in common
SUBNET = "10.77.0"
ONLOOKER = "10.78.0.1"  # the switch's own address, which is outside the hosts' subnet
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"

_COUNT_STRAYS = f"""
table ip watch {{
    counter strays {{}}
    chain output {{
        type filter hook output priority 0
        ip daddr != {{ {SUBNET}.0/24, 127.0.0.0/8 }} counter name strays reject
    }}
}}
"""


def require_programs(*programs):
    missing = [name for name in programs if not shutil.which(name, path=SYSTEM_PATH)]
    require(not missing, f"needs the programs {', '.join(missing)}")


class Host:
    def __init__(self, name, ip, folder, network):
        self.name, self.ip, self._network = name, ip, network
        self.home = folder / HOME.lstrip("/")  # as the test sees it
        self.home.mkdir(parents=True)
        self.environment = {"HOME": HOME, "PATH": SYSTEM_PATH, "USER": "root", "LANG": "C.UTF-8"}
        self._children = []
        accounts = Path("/etc/passwd").read_text().splitlines()
        others = [line for line in accounts if not line.startswith("root:")]
        (folder / "passwd").write_text("\n".join([f"root::0:0::{HOME}:/bin/bash", *others, ""]))
        (folder / "hosts").write_text(network.hosts_file)
        (folder / "resolv.conf").write_text("nameserver 127.0.0.1\n")

        protected = {Path.home(), CHECKOUT, Path(sys.prefix), Path(sys.base_prefix)}
        namespaces = ["--net", "--mount", "--uts", "--pid", "--mount-proc", "--kill-child"]
        boot = ["bash", Path(__file__).with_name("boot.sh"), name, folder, network.shared]
        self._holder = _hold([*namespaces, *boot, *sorted(protected)])
        (self._init,) = psutil.Process(self._holder.pid).children()

        network.ip(f"link add name {name} type veth peer name eth0 netns {self._init.pid}")
        network.ip(f"link set dev {name} master switch up")
        self.run("ip", "address", "add", f"{ip}/24", "dev", "eth0")
        self.run("ip", "link", "set", "eth0", "up")
        self.run("ip", "route", "add", "default", "dev", "eth0")  # so that strays can be counted
        self.run("nft", _COUNT_STRAYS)

    def start(self, *command, cwd=HOME, env=None, log=None):
        """Start a command here. Its output goes to a pipe, or to the file `log` in the home."""
        enter = ["nsenter", f"--target={self._init.pid}", "--net", "--mount", "--uts", "--pid"]
        output = (self.home / log).open("w") if log else None
        process = subprocess.Popen(
            [*enter, "env", f"--chdir={cwd}", *map(str, command)],
            env={**self.environment, **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=output or subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        if output:
            output.close()
        self._children.append(process)
        return process

    def run(self, *command, status=0, **options):
        """Run a command here, check its exit status and return its output."""
        process = self.start(*command, **options)
        output, _ = process.communicate(timeout=500)
        assert process.returncode == status, f"{command} on {self.name}:\n{output}"
        return output

    def processes(self):
        """The command lines of all that runs here."""
        return self.run("ps", "-e", "-ww", "-o", "args=").splitlines()

    def listening(self):
        """The `address:port` of every listening TCP socket."""
        return [line.split()[3] for line in self.run("ss", "-Hltn").splitlines()]

    def stray_packets(self):
        """How many packets were addressed to anything but loopback and the other hosts."""
        listing = json.loads(self.run("nft", "--json", "list", "counter", "ip", "watch", "strays"))
        return listing["nftables"][-1]["counter"]["packets"]

    def unplug(self):
        self._network.ip(f"link set dev {self.name} down")

    def plug_in(self):
        self._network.ip(f"link set dev {self.name} up")

    def power_off(self):
        """When process 1 of a namespace ends, the kernel sends all the others SIGKILL."""
        self._holder.stdin.close()
        for process in [*self._children, self._holder]:
            process.wait(60)
            if process.stdout:
                process.stdout.close()


class Network:
    def __init__(self, folder, names):
        self.shared = folder / "shared"  # as the test sees it
        self.shared.mkdir()
        self.addresses = {name: f"{SUBNET}.{i}" for i, name in enumerate(names, 1)}
        lines = [f"{ip} {name}\n" for name, ip in self.addresses.items()]
        self.hosts_file = "".join(["127.0.0.1 localhost\n", *lines])
        self.hosts = {}
        self.switch = _hold(["--net", "sh", "-c", "echo ready; cat"])
        self.ip("link add switch up type bridge")
        self.ip(f"address add {ONLOOKER}/32 dev switch")

    def __getitem__(self, name):
        return self.hosts[name]

    def ip(self, arguments):
        enter = ["nsenter", f"--target={self.switch.pid}", "--net"]
        subprocess.run([*enter, "ip", *arguments.split()], env={"PATH": SYSTEM_PATH}, check=True)


@contextmanager
def isolated_network(folder, names):
    require(sys.platform == "linux" and os.geteuid() == 0, "test hosts need root on Linux")
    require_programs("unshare", "nsenter", "ip", "ss", "nft", "ps")
    trial = "unshare --net --mount --uts --pid --fork --mount-proc ip link add type veth"
    refusal = subprocess.run(trial.split(), env={"PATH": SYSTEM_PATH}, capture_output=True)
    require(refusal.returncode == 0, f"cannot make namespaces: {refusal.stderr.decode().strip()}")
    network = Network(folder, names)
    try:
        for name, ip in network.addresses.items():
            network.hosts[name] = Host(name, ip, folder / name, network)
        yield network
    finally:
        for host in network.hosts.values():
            host.power_off()
        network.switch.communicate()


def _hold(arguments):
    """Namespaces that last until the returned process's input closes, as when the tests die."""
    holder = subprocess.Popen(
        ["unshare", *arguments],
        env={"PATH": SYSTEM_PATH},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    assert holder.stdout.readline() == "ready\n"
    return holder
