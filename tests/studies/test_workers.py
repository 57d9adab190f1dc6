import joblib
import pytest

from basestock import example, optimize
from basestock.studies import workers


def sweep(**config):
    def simulated_best(number):
        return optimize(example(number), method="simulation", precision=0.02)

    with joblib.parallel_config(**config):
        return workers.each(simulated_best, [6, 14, 18])


def test_results_do_not_depend_on_the_number_of_workers():
    assert sweep(n_jobs=1) == sweep(n_jobs=2) == sweep(backend="threading", n_jobs=3)


def test_a_local_dask_cluster_gives_the_same_results():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster),
        distributed.get_task_stream() as tasks,
    ):
        on_cluster = sweep(backend="dask", n_jobs=-1)
    assert tasks.data and on_cluster == sweep(n_jobs=1)
