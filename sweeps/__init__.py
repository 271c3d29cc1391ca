"""What to run and what it showed: sweep definitions, reports and the command line."""

from sweeps.shadowing import guard_packages

guard_packages()
try:
    import lazy_loader
except ModuleNotFoundError as error:  # only the solver is installed
    error.add_note("Sweeps need the whole suite: run `pip install .` in a checkout of qkp-suite.")
    _missing = error

    def __getattr__(name: str) -> object:
        raise AttributeError(name) if name.startswith("_") else _missing
else:
    __getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
