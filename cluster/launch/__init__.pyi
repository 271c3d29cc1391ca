from .head import fetch_results, serve_ui
from .templates import sbatch_script, ssh_cluster_file

__all__ = ["fetch_results", "sbatch_script", "serve_ui", "ssh_cluster_file"]
