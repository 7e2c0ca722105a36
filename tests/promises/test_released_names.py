"""A program written against a released version still finds its names, arguments and flags."""

import inspect
import pkgutil

import pytest

from trbbench.cli import main

NAMES = {
    "trbbench": "CheckpointError Optimizer Problem load_suite minimize run_experiment __version__",
    "trbbench.cli": "main",
    "trbbench.inputs": "InputError",
    "trbbench.registry": "Problem apply_variants fresh list_suites load_suite prepare providers "
    "published repeat",
    "trbbench.report": "Report write_report",
    "trbbench.runner": "run_experiment",
    "trbbench.runner.errors": "ClusterError StoreError",
    "trbbench.runner.status": "Status",
    "trbbench.runner.store": "ProblemInfo Run Store StoreError Study open_store read_study "
    "write_study",
    "trbbench.solver": "CheckpointError Exit Optimizer check_options compile_kernels is_compiled "
    "minimize",
}
ARGUMENTS = {
    "trbbench:minimize": "fun x0 args bounds callback variant rho_beg rho_end maxfev npt "
    "checkpoint workers disp constraints jac hess hessp options",
    "trbbench:run_experiment": "config suite solvers out problems max_n maxfev variants repeats "
    "timeout jobs scheduler report quiet own_defaults",
    "trbbench:load_suite": "name_or_path base_dir own_defaults",
    "trbbench:Problem": "id name n fun x0 lower upper rho_beg rho_end maxfev certainty f_star "
    "true_fun note variants seed own_defaults level remark far_bounds certified",
    "trbbench.report:write_report": "directory out solvers problems tau baseline",
    "trbbench.runner.store:Run": "problem solver repeat status history f0 seconds outside message "
    "traceback options versions x f_at_x curve unrepeatable",
    "trbbench.runner.store:write_study": "folder problems runs settings versions",
}
SHARED = "--out --problems --max-n --repeats --jobs --timeout --scheduler"
FLAGS = {
    "run": f"--suite --solvers --config --maxfev --own-defaults --shared-setup {SHARED}",
    "tables": f"--also --control --no-control --readings --pycutest {SHARED}",
    "report": "--open --out --solvers --problems --tau --baseline",
    "list": "--suite",
    "doctor": "",
    "init": "",
}


@pytest.mark.parametrize("module", NAMES)
def test_names_by_their_released_paths(module):
    found = pkgutil.resolve_name(f"{module}:")
    assert [name for name in NAMES[module].split() if not hasattr(found, name)] == []


@pytest.mark.parametrize("function", ARGUMENTS)
def test_arguments_keep_their_names_and_positions(function):
    released = ARGUMENTS[function].split()
    parameters = inspect.signature(pkgutil.resolve_name(function)).parameters
    assert set(released) <= set(parameters)
    positional = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert all(old == new for old, new in zip(released, positional, strict=False))


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    offered = {flag for p in main.commands[command].params for flag in p.opts + p.secondary_opts}
    assert set(FLAGS[command].split()) <= offered
