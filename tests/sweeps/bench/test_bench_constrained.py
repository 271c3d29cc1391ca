from typer.testing import CliRunner

import qkp
from sweeps.bench.constrained_cases import Category, published
from sweeps.bench.constrained_targets import Contest, verdicts
from sweeps.cli.bench import benchmarks


def contest(**outcomes):
    """Each outcome is a status, an objective and seconds."""
    return Contest(
        {
            method: qkp.Result(
                method=method,
                solver=method,
                status=qkp.Status(status),
                objective=objective,
                capacity=1,
                seconds=seconds,
            )
            for method, (status, objective, seconds) in outcomes.items()
        }
    )


def met(family, *contests):
    return [verdict for verdict, _ in verdicts(family, contests, 0)]


def test_a_loss_is_reported_and_a_refuted_proof_does_not_count():
    level = contest(hybrid=("feasible", 9, 1), exact=("optimal", 9, 1), peer=("optimal", 9, 5))
    beaten = contest(hybrid=("feasible", 8, 1), exact=("optimal", 8, 1), peer=("optimal", 9, 5))
    assert met(Category.NEGATIVE, level) == [True, True]
    assert met(Category.NEGATIVE, level, beaten) == [False, False]
    assert met(Category.ROWS, level) == [True, False]  # only 5 times as fast


def test_a_peer_that_cannot_run_is_not_beaten():
    alone = contest(
        hybrid=("feasible", 9, 1), exact=("optimal", 9, 1), peer=("licence_limit", None, 0)
    )
    assert met(Category.CONFLICTS, alone) == [False]


def test_a_published_minimum_becomes_a_profit_in_the_files_units():
    instance = qkp.Instance.from_matrix([[1]], [1], 1, name="QPLIB_3834")
    assert -752143013200 - 1000 < published(instance) < -752143013200


def test_the_command_runs_a_sample_and_names_what_it_left_out():
    families = ["--family", "negative", "--family", "qplib"]
    limits = ["--sample", "2", "--hybrid-limit", "0.05", "--time-limit", "0.2"]
    run = CliRunner().invoke(
        benchmarks, ["constrained", *families, *limits, "--solver", "exact:start=empty"]
    )
    assert "qplib: not run" in run.output
    assert "negative, 2 instances" in run.output
    assert "exact proves" in run.output
