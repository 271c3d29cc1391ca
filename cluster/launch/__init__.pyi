from .files import sbatch_script, ssh_cluster_file
from .head import fetch_results, serve_ui

__all__ = ["fetch_results", "sbatch_script", "serve_ui", "ssh_cluster_file"]
