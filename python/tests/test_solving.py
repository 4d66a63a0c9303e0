"""Results, checks, studies, stopping, and work in other processes."""

import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import highspy
import joblib
import pytest

import robcol


@pytest.fixture
def exams(folder: Path) -> robcol.Instance:
    return robcol.read("instances/exams.json")


def command(*arguments: str) -> str:
    return subprocess.check_output([sys.executable, "-m", "robcol", *arguments], text=True)


def test_saved_results_are_those_that_the_command_verifies(exams: robcol.Instance) -> None:
    result = robcol.solve(exams, certificate="proof.json.gz")
    assert (result.status, result.rigidity, result.gap) == ("optimal", 0.0775, 0)
    assert f"{result.status}" == "optimal" and result.status in {"optimal"}
    assert sum(pair.penalty for pair in result.paid_pairs()) == pytest.approx(0.0775)
    for extension in ["json", "csv", "dot", "svg", "html", "txt"]:
        result.save(f"r.{extension}")
    assert "0.0775" in "".join(ElementTree.fromstring(result._repr_svg_()).itertext())
    for file in ["r.json", "r.csv"]:
        checked = command("verify", "instances/exams.json", file, "--certificate", "proof.json.gz")
        assert "proved optimal" in checked
        assert robcol.verify(exams, file, "proof.json.gz").status == "optimal"


def test_verify_takes_any_form_of_coloring_and_finds_what_is_wrong(exams: robcol.Instance) -> None:
    result = robcol.solve(exams, certificate=True)
    assert result.coloring and result.classes and result.certificate
    forms: list[Any] = [
        result.coloring,
        result.classes,
        result.coloring.values(),
        result.to_pandas(),
    ]
    for form in forms:
        findings = robcol.verify(exams, form)
        assert (findings.valid, findings.status, findings.rigidity) == (True, "feasible", 0.0775)
        assert robcol.solve(exams, start=form).to_dict()["warm_start"] == 0.0775
    assert "an edge joins them" in robcol.verify(exams, [1] * 6).problems[0]
    assert "not in the instance" in robcol.verify(exams, {"x": 1}).problems[0]
    assert not robcol.verify(exams, result, colors=5)
    damaged = robcol.Certificate(result.certificate.json[:-9])
    assert "the certificate fails" in robcol.verify(exams, result, damaged).problems[0]


def test_the_least_number_of_colors_is_certified(exams: robcol.Instance) -> None:
    result = robcol.solve(exams, colors="min", certificate=True)
    assert (result.colors, result.least_colors, result.rigidity) == (3, (3, 3, True), 0.5397)
    assert robcol.verify(exams, result, colors="min").too_few_colors == 2
    assert 'colors="min"' in str(robcol.solve(exams, colors=2))


def test_sweep_and_bounds_agree_with_the_command(exams: robcol.Instance) -> None:
    swept = robcol.sweep(exams, range(2, 7))
    rows = json.loads(command("sweep", "instances/exams.json", "-k", "2..6", "--json"))
    assert [row.rigidity for row in swept] == [row["rigidity"] for row in rows]
    assert swept.to_pandas()["status"].tolist() == ["infeasible"] + ["optimal"] * 4
    swept.save("sweep.svg")
    found = robcol.bounds(exams, only=["assignment", "set-partitioning"])
    assert (found.best_rigidity, [bound.value for bound in found]) == (0.0775, [0, 0.0775])
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_a_model_goes_to_another_solver_and_its_solution_comes_back(exams: robcol.Instance) -> None:
    size = robcol.export(exams, "m.lp", formulation="representatives", write_start="start.sol")
    solver = highspy.Highs()
    solver.readModel("m.lp")
    assert solver.getNumCol() == size.variables
    solver.run()
    solver.writeSolution("m.sol", 0)
    for file in ["m.sol", "start.sol"]:
        result = robcol.import_solution(exams, file, formulation="representatives")
        assert (result.status, result.rigidity) == ("feasible", 0.0775)


def test_a_callback_sees_progress_and_can_stop(endless: robcol.Instance) -> None:
    def stop_once_colored(progress: robcol.Progress) -> None:
        if progress.coloring and progress.rigidity:
            assert robcol.verify(endless, progress.coloring)
            progress.stop()

    result = robcol.solve(endless, progress=stop_once_colored)
    assert (result.status, result.stopped) == ("feasible", "cancelled")


def test_other_threads_run_meanwhile_and_can_stop(endless: robcol.Instance) -> None:
    stop = threading.Event()
    threading.Timer(0.2, stop.set).start()
    assert robcol.solve(endless, stop=stop).stopped == "cancelled"


def test_ctrl_c_keeps_the_best_so_far(endless: robcol.Instance) -> None:
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        robcol.solve(endless, start=robcol.solve(endless, gap=1), certificate=True)
    result = vars(raised.value)["result"]
    assert result.status == "feasible" and robcol.verify(endless, result).certificate_checked


def test_an_exception_in_a_callback_ends_the_work(endless: robcol.Instance) -> None:
    with pytest.raises(ZeroDivisionError) as raised:
        robcol.sweep(endless, "8..9", progress=lambda _: 1 / 0)
    assert len(vars(raised.value)["result"]) == 2


def test_instances_and_results_travel_between_processes(exams: robcol.Instance) -> None:
    instances = [
        exams.with_colors(3),
        robcol.Instance([(0, 1), "b", 3], penalties=[("b", 3, 0.5)], colors=1),
        robcol.generate(vertices=12, colors=7),
        robcol.from_distances([1, 2, 3], colors=2),
    ]
    expected = [robcol.solve(instance).rigidity for instance in instances]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        pooled = pool.map(robcol.solve, instances)
    jobs = (joblib.delayed(robcol.solve)(instance, certificate=True) for instance in instances)
    for results in [pooled, joblib.Parallel(n_jobs=2)(jobs)]:
        assert [result.rigidity for result in results] == expected
        assert all(robcol.verify(own, result) for own, result in zip(instances, results))
        assert results[1].classes == [[(0, 1), "b", 3]] and "<svg" in results[1].render("svg")


def test_the_command_can_start_itself_for_a_suite(folder: Path) -> None:
    family = 'name = "f", methods = ["auto"], time_limit = 60'
    suite = f'families = [{{ {family}, instances = [{{ file = "instances/exams.json" }}] }}]'
    Path("suite.toml").write_text(suite)
    command("bench", "suite.toml")
    assert json.loads(Path("suite.jsonl").read_text())["rigidity"] == 0.0775


def test_saving_loses_no_file(folder: Path) -> None:
    exams = robcol.read("instances/exams.json")
    robcol.solve(exams).save("t.csv")
    table = (folder / "t.csv").read_bytes()
    with pytest.warns(robcol.InputWarning, match="left as it was"):
        robcol.solve(exams, colors=2).save("t.csv")

    (folder / "t.csv").chmod(0o444)
    for save in [robcol.solve(exams, colors=5).save, exams.save]:
        with pytest.raises(PermissionError, match="read-only"):
            save("t.csv")
    assert (folder / "t.csv").read_bytes() == table


def test_a_structured_family_is_proved_with_or_without_the_method_that_suits_it() -> None:
    instance = robcol.generate("types", vertices=18, colors=3)
    usual = robcol.solve(instance, threads=1)
    without = robcol.solve(instance, threads=1, skip="counts")
    assert usual.status == without.status == "optimal"
    assert usual.rigidity == without.rigidity
    assert "counts" in usual.to_dict()["bound_from"]
    assert "counts" not in without.to_dict()["bound_from"]

    with pytest.raises(robcol.InputError, match="luck cannot be skipped"):
        robcol.solve(instance, skip=["counts", "luck"])
    with pytest.raises(robcol.InputError, match="only to"):
        robcol.generate("types", vertices=18, colors=3, density=0.1)
