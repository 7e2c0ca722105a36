"""Experiment files as people save them, and the Python interface."""

import numpy as np
import pytest

from trbbench import Problem, run_experiment
from trbbench.experiment.definition import load_experiment
from trbbench.experiment.plan import make_plan
from trbbench.inputs import InputError

CLEAN = """version = 1
suite = "../bowls.toml"
solvers = ["nelder-mead"]
repeats = 2
out = "there"

[[solver]]
name = "../mine.py:walk"
label = "wälk"
options = { steps = 5 }
"""
UNTIDY = (
    CLEAN.replace('"nelder-mead"', '" Nelder_Mead "')
    .replace("repeats", "Repeats")
    .replace("steps", "STEPS")
    .replace("../bowls.toml", " ..\\\\bowls.toml ")
)


def test_a_file_gives_options_and_labels_and_its_paths_are_relative_to_it(lab):
    runs = run_experiment(lab.write("sub/study.toml", CLEAN), repeats=1, jobs=1, quiet=True)
    assert runs.solver.tolist() == ["nelder-mead", "wälk"]
    assert (runs.nfev[1], runs.f[1], runs.options[1]) == (5, 0, '{"steps": 5}')
    assert (lab.folder / "sub" / "there" / "runs.csv").is_file()


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        UNTIDY.encode(),
    ],
    ids=["bom", "windows", "big-endian", "untidy"],
)
def test_other_ways_to_save_a_file_give_the_same_runs(lab, saved):
    path = lab.write("sub/study.toml", CLEAN)
    clean = make_plan(load_experiment(path), "")[0]
    path.write_bytes(saved)
    assert make_plan(load_experiment(path), "")[0] == clean
    assert len(clean.entries) == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2\nnovelty = 1", "newer"),
        ("repeats", "repaets", "'repaets'; did you mean 'repeats'"),
        ("repeats = 2", 'repeats = "2"', "'repeats' must be a whole number"),
        ("repeats = 2", "repeats = 0", "'repeats' must be positive"),
        ("repeats = 2", "timeout = nan", "'timeout' must be positive"),
        ('suite = "../bowls.toml"', "", "'suite' is missing"),
        ("steps", "stpes", "did you mean 'steps'"),
        ("label", "lable", "did you mean 'label'"),
        ("wälk", "nelder-mead", "two solvers are called"),
        (":walk", ":wlak", "did you mean 'walk'"),
        ('"nelder-mead"', '"../mine.py:note"', "cannot be called"),
        ('"nelder-mead"', '{name = "bobyqa", options = {ntp = 5}}', "did you mean 'npt'"),
        ('"nelder-mead"', '{name = "bobyqa", options = {npt = "5"}}', "'npt' must be a whole"),
        ('"nelder-mead"', '{name = "cobyqa", options = {rho_end = 0}}', "must be positive"),
        ('"nelder-mead"', '{name = "trb", options = {rho_edn = 1}}', "rho_end"),
        ("repeats = 2", 'variant = [{kind = "nois"}]', "did you mean 'noise'"),
        ("repeats = 2", 'problems = "bowls/bowl-3"', "did you mean 'bowls/bowl-2'"),
    ],
)
def test_a_mistake_is_named_with_its_file(lab, old, new, message):
    path = lab.write("sub/study.toml", CLEAN.replace(old, new))
    with pytest.raises(InputError, match=rf"study\.toml.*{message}"):
        run_experiment(path)
    assert not (path.parent / "there").exists()


def test_too_many_runs_are_refused_before_any_is_planned(lab):
    with pytest.raises(InputError, match="limit of 100000"):
        lab.run("nelder-mead", repeats=10**12)


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("table3/arwhead-20", 1),
        ("*/ARWHEAD-?0", 6),
        ("arwhead", 8),
        ("table3/arwhead-20, *head-40", 3),
    ],
)
def test_patterns_match_ids_or_else_names(pattern, count):
    assert len(load_experiment(suite="medium", solvers="lbfgsb", problems=pattern).pairs) == count


def test_functions_defined_on_the_spot_run_and_a_changed_one_runs_again(lab):
    def study(height, step):
        free = np.full(1, np.inf)
        problem = Problem("p", "p", 1, lambda x: x[0] + height, [0], -free, free, 1, 1e-6, 9)
        return lab.run(lambda problem: problem.fun([step]), suite=problem).f[0]

    assert [study(10, 1), study(10, 2), study(20, 2)] == [11, 12, 22]


def leap(problem):
    problem.fun([1, 1])


def test_a_function_runs_though_workers_cannot_import_its_module(lab):
    assert lab.run(leap)[["solver", "f"]].values.tolist() == [["leap", 0]]


def test_a_script_needs_no_main_guard(lab):
    script = """
        import trbbench
        print("the script begins")
        def mine(problem):
            problem.fun([1, 3])
        print(trbbench.run_experiment(suite="bowls.toml", solvers=[mine], quiet=True).f[0])
    """
    output = lab.spawn(lab.write("script.py", script)).communicate(timeout=120)[0]
    assert output == "the script begins\n4.0\n"
    assert (lab.folder / "out" / "bowls" / "runs.csv").is_file()
