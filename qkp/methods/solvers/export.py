"""The Pyomo models as LP and MPS files, for any solver to read."""

import tempfile
from pathlib import Path

from qkp.io import FilePath, check_limit, note, save
from qkp.problem import Instance, unknown

MODEL_FORMATS = ("lp", "mps")
MODELS = ("original", "mccormick", "mccormick:form=paper", "mccormick:form=compact")
MAX_PRODUCTS = 3_000_000  # Pyomo needs a kilobyte or two for each


def check_model(model: str) -> None:
    if model not in MODELS:
        raise unknown("model", model, MODELS)


def export(instance: Instance, path: FilePath, format: str, model: str) -> None:
    """Write one of `MODELS`, in which ``x(i)`` stands for item i."""
    check_model(model)
    every_pair = model in ("mccormick", "mccormick:form=paper")
    check_limit(instance.n**2 if every_pair else instance.n_pairs, MAX_PRODUCTS, "products x*x")

    from qkp.methods.solvers.formulations import mccormick_model, original_model  # loads Pyomo

    if model == "original":
        built = original_model(instance)
    else:
        built = mccormick_model(instance, "paper" if every_pair else "compact")
    with tempfile.TemporaryDirectory(prefix="qkp-") as folder:
        draft = Path(folder, f"model.{format}")
        built.write(str(draft), io_options={"symbolic_solver_labels": True})
        with draft.open("rb") as file:
            save(path, file)
    if instance.item_names is not None:
        note(path, "a model has no item names: x(i) is item i, counted from 0")
