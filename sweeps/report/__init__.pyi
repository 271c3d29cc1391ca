from .comparison import print_comparison
from .writing import print_summary, write_report, write_runs_csv

__all__ = ["print_comparison", "print_summary", "write_report", "write_runs_csv"]
