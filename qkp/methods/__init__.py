"""The built-in methods, each in a folder with its own kernels. There is nothing to register.

A file ``some_name.py`` anywhere below is the method ``some-name`` if it defines::

    def solve(instance: Instance, limits: Limits, seed: int, *, option: int = 1) -> Answer

The keyword-only arguments are its options, checked against their annotations, and the docstring's
first line is its entry in `qkp methods`. Kernels poll `must_stop`; the harness then records the
time limit or the interrupt. A module may also define:

``warm_up(**options)``
    Compiles or imports all that `solve` can reach. By default a tiny instance is solved.
``check(**options)``
    Raises `InputError` for options that do not go together.
``solver_name(instance, **options)``
    What will really run, so that a run that has to be killed can still name it.
``code_digest(**options)``
    A hash of code outside this package that the method runs.
``POLLS_CLOCK = False``
    The method never polls, so Ctrl-C must raise in it as usual.
"""
