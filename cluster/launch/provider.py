"""What `ray up` loads for our cluster files: Ray's provider for fixed hosts, with our runners.

Ray's own `type: local` cannot reach this machine without sshd and a user name, needs rsync on
every node, never removes a deleted file there, and leaves it to the login shell to find `python`.
"""

import socket
from ipaddress import ip_address
from typing import Any

from ray.autoscaler._private.cli_logger import cli_logger
from ray.autoscaler._private.local.config import LOCAL_CLUSTER_NODE_TYPE
from ray.autoscaler._private.local.node_provider import LocalNodeProvider

from cluster.launch.runners import INSTALLER, LocalRunner, SshRunner

Config = dict[str, Any]


class Hosts(LocalNodeProvider):
    """The hosts `head_ip` and `worker_ips`. Without an `ssh_user`, this machine alone."""

    @staticmethod
    def fillout_available_node_types_resources(cluster_config: Config) -> Config:
        """Supply the keys that Ray requires and that mean nothing for a fixed list of hosts."""
        workers = len(cluster_config["provider"]["worker_ips"])
        all_hosts = {
            "node_config": {},
            "resources": {},
            "min_workers": workers,
            "max_workers": workers,
        }
        return {
            "file_mounts": {},
            "cluster_synced_files": [],
            "initialization_commands": [],
            "idle_timeout_minutes": 5,
            **cluster_config,
            "available_node_types": {LOCAL_CLUSTER_NODE_TYPE: all_hosts},
            "head_node_type": LOCAL_CLUSTER_NODE_TYPE,
            "max_workers": workers,
        }

    def get_command_runner(
        self,
        log_prefix: str,
        node_id: str,
        auth_config: Config,
        cluster_name: str,
        process_runner: Any,
        use_internal_ip: bool,
        docker_config: Config | None = None,
    ) -> LocalRunner | SshRunner:
        if "ssh_user" in auth_config:
            return SshRunner(  # type: ignore[no-untyped-call]
                log_prefix,
                node_id,
                self,
                auth_config,
                cluster_name,
                process_runner,
                use_internal_ip,
            )
        if self.provider_config["worker_ips"] or not self._is_loopback(node_id):
            cli_logger.abort("Other hosts need `auth: {ssh_user: ...}`: see `qkp cluster init`.")
        return LocalRunner()

    def prepare_for_head_node(self, cluster_config: Config) -> Config:
        """Complete the head's copy of the file, from which it sets up the workers."""
        provider = cluster_config["provider"]
        head, workers = provider["head_ip"], provider["worker_ips"]
        if workers and self._is_loopback(head):
            cli_logger.abort("The workers cannot reach {}, a loopback name. Give its IP.", head)
        provider["head_address"] = self.internal_ip(head)
        if workers:
            cluster_config["file_mounts"][INSTALLER] = INSTALLER
        return cluster_config

    def internal_ip(self, node_id: str) -> str:
        # The head is told its address, as many hosts resolve their own name to loopback.
        if node_id == self.provider_config["head_ip"] and "head_address" in self.provider_config:
            return str(self.provider_config["head_address"])
        return _resolve(node_id)

    def external_ip(self, node_id: str) -> str:
        return self.state.get()[node_id].get("external_ip") or _resolve(node_id)

    def _is_loopback(self, node_id: str) -> bool:
        return ip_address(self.internal_ip(node_id)).is_loopback


def _resolve(host: str) -> str:
    try:
        return socket.gethostbyname(host)
    except (socket.gaierror, UnicodeError):
        raise ConnectionError(f"{socket.gethostname()} knows no host named {host}") from None
