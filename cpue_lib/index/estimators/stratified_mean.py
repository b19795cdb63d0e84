"""The design-based index, by itself."""

from cpue_lib.index.result import IndexResult
from cpue_lib.index.stratified import stratified_mean
from cpue_lib.index.task import Task


def run(task: Task) -> IndexResult:
    found = stratified_mean(task)
    return task.result(found.estimate).with_part("strata", found, found.warnings)
