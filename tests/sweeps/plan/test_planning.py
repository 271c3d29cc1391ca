"""Which runs a sweep has, and when a stored one may stand for one of them."""

import pytest

import qkp
from qkp.problem.result import Result, Status
from sweeps import Sweep, load_sweep
from sweeps.plan.loading import built_in_sweeps
from sweeps.plan.planning import plan_work
from sweeps.run.resume import recall
from tracking.journal import Journal
from tracking.record import Record

BASE = Sweep(name="s", methods=["rollout"], generate={"n": 10, "density": 0.5}, runs=3)


def run_ids(sweep):
    return set(plan_work(sweep, "").jobs)


def store(folder, work, status):
    with Journal(folder) as journal:
        for run_id, job in work.jobs.items():
            result = Result(method="", solver="", status=status, capacity=0, seconds=0)
            label = work.plan.runs[run_id]
            journal.append(Record(run_id, job.spec, label, result, work.plan.driver, 0))


def test_more_methods_rows_and_repetitions_change_no_other_run():
    grid = {"n": [20, 10], "density": [0.9, 0.5]}
    larger = BASE.replace(name="other", methods=["greedy", "rollout"], generate=grid, runs=5)
    assert run_ids(BASE) < run_ids(larger)
    assert len(run_ids(larger)) == 2 * 4 * 5


@pytest.mark.parametrize(
    "change",
    [
        {"time_limit": 5},
        {"memory_limit": "1G"},
        {"threads": 2},
        {"seed": 1},
        {"methods": "rollout:step=2"},
    ],
)
def test_changed_limits_or_options_reuse_nothing(change):
    assert not run_ids(BASE) & run_ids(BASE.replace(**change))


def test_spelling_out_a_default_is_the_same_run():
    work = plan_work(BASE.replace(methods=["rollout", "rollout:reading=printed"]), "")
    assert set(work.jobs) == run_ids(BASE)
    assert "the same method" in work.remarks[0]


def test_all_methods_of_a_repetition_see_one_instance_and_solvers_start_first():
    work = plan_work(load_sweep("table1"), "")
    assert len(work.jobs) == 150
    assert len({job.spec.instance["seed"] for job in work.jobs.values()}) == 30
    order = [job.method.name in ("original", "exact") for job in work.jobs.values()]
    assert order == sorted(order, reverse=True)


def test_an_option_grid_gives_every_combination():
    grid = {"name": "rollout:multiplier=1", "reading": ["printed", "corrected"], "step": [1, 2.5]}
    labels = plan_work(BASE.replace(methods=[grid], runs=1), "").plan.runs.values()
    assert [label.method for label in labels] == [
        f"rollout:multiplier=1,reading={reading},step={step}"
        for reading in ("printed", "corrected")
        for step in (1, 2.5)
    ]


def test_functions_are_methods_with_options_and_labels_of_their_own():
    def first(instance, limits, seed, k=1):
        return range(k)

    methods = [{"name": first, "k": [2, 3]}, first, lambda *_: [], lambda *_: [0]]
    plan = plan_work(BASE.replace(methods=methods, reference=first, runs=1), "").plan
    specs = [label.method for label in plan.runs.values()]
    assert specs == ["first:k=2", "first:k=3", "first", "<lambda>", "<lambda> (2)"]
    assert plan.reference == "first"
    with pytest.raises(qkp.InputError, match="first got an unexpected keyword argument 'm'"):
        plan_work(BASE.replace(methods={"name": first, "m": 2}), "")


def test_hybrid_uses_up_a_sweeps_limit_only_when_asked():
    work = plan_work(BASE.replace(methods=["hybrid", "hybrid:persist=true"], runs=1), "")
    persists = {job.method.spec: job.spec.options["persist"] for job in work.jobs.values()}
    assert persists == {"hybrid": False, "hybrid:persist=true": True}


def test_in_the_literature_sweep_every_method_may_use_the_whole_limit():
    sweep = load_sweep("literature").replace(collections="geo_300_5")
    work = plan_work(sweep.replace(methods=["hybrid", "hybrid:persist=false"]), "")
    persists = {job.method.spec: job.spec.options["persist"] for job in work.jobs.values()}
    assert persists == {"hybrid": True, "hybrid:persist=false": False}


def test_a_user_is_told_when_hybrid_has_a_smaller_budget_than_their_method(tmp_path):
    (tmp_path / "m.py").write_text("def solve(instance, limits, seed): return []")
    sweep = BASE.replace(methods=["m.py:solve", "hybrid"], base=tmp_path)
    (remark,) = plan_work(sweep, "").remarks
    assert "write hybrid:persist=true" in remark
    assert not plan_work(sweep.replace(use_whole_limit=True), "").remarks


def test_changed_method_code_is_run_again_and_said_so(tmp_path):
    sweep = BASE.replace(methods=["m.py:solve", "greedy"], base=tmp_path)
    (tmp_path / "m.py").write_text("def solve(instance, limits, seed): return []")
    store(tmp_path, plan_work(sweep, ""), Status.FEASIBLE)
    (tmp_path / "m.py").write_text("def solve(instance, limits, seed): return [0]")
    history = recall(tmp_path, plan_work(sweep, ""))
    assert (len(history.done), history.outdated) == (3, {"m.py:solve": 3})


def test_runs_of_older_code_are_kept_when_asked_but_not_those_of_other_requests(tmp_path):
    sweep = BASE.replace(methods="m.py:solve", base=tmp_path)
    (tmp_path / "m.py").write_text("def solve(instance, limits, seed, k=1): return []")
    store(tmp_path, old := plan_work(sweep, ""), Status.FEASIBLE)
    (tmp_path / "m.py").write_text("def solve(instance, limits, seed, k=1, new=2): return [0]")
    work = plan_work(sweep.replace(runs=4), "")
    history = recall(tmp_path, work, keep_older=True)
    (to_do,) = work.jobs.keys() - history.done
    assert list(history.plan.runs) == [*old.plan.runs, to_do]
    for change in {"methods": "m.py:solve:k=2"}, {"time_limit": 1}, {"seed": 1}:
        assert not recall(tmp_path, plan_work(sweep.replace(**change), ""), keep_older=True).done


def test_a_users_file_may_import_its_neighbours_and_have_any_default(tmp_path):
    (tmp_path / "neighbour.py").write_text("def order(): return [0]")
    (tmp_path / "m.py").write_text(
        "from neighbour import order\n"
        "def solve(instance, limits, seed, rule=order, k=2): return rule()"
    )
    work = plan_work(BASE.replace(methods="m.py:solve", base=tmp_path), "")
    assert [job.spec.options for job in work.jobs.values()] == [{"k": 2}] * 3


@pytest.mark.parametrize("status", Status)
def test_only_failures_are_tried_again(tmp_path, status):
    work = plan_work(BASE, "")
    store(tmp_path, work, status)
    final = status not in ("error", "memory_limit", "licence_limit")
    assert len(recall(tmp_path, work).done) == (3 if final else 0)


def test_a_public_instance_gets_its_best_known_value_under_any_name(shared_data, tmp_path):
    qkp.write(qkp.read(shared_data / "standard" / "jeu_100_25_1.txt"), tmp_path / "[mine].json")
    work = plan_work(Sweep(name="s", methods="greedy", files="[mine].json", base=tmp_path), "")
    assert [label.best_known for label in work.plan.runs.values()] == [18558]


def test_files_with_one_name_stay_apart(tmp_path):
    for seed, folder in enumerate("ab"):
        (tmp_path / folder).mkdir()
        qkp.write(qkp.generate(5, 1, seed), tmp_path / folder / "x.json")
    work = plan_work(Sweep(name="s", methods="greedy", files="*/x.json", base=tmp_path), "")
    assert [label.instance for label in work.plan.runs.values()] == ["a/x.json", "b/x.json"]


@pytest.mark.parametrize("name", built_in_sweeps())
def test_each_built_in_sweep_can_be_planned(name):
    sweep = load_sweep(name).shortened()
    assert all(selection.instances() for selection in sweep._selections)
    work = plan_work(sweep.replace(collections=["large_500_5"] if sweep.collections else []), "")
    assert work.jobs
    assert not work.remarks
