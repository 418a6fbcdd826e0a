# SPDX-License-Identifier: GPL-3.0-or-later
import os
import signal

import pytest
from distributed import Client, LocalCluster

from ijdd_gr import simulate
from simulation.test_simulate import counts


def test_a_cluster_gives_the_same_counts_although_a_worker_dies(code, tmp_path):
    job = {"max_word_errors": 300, "max_frames": 1e6}
    cluster = LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=1,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    )
    with cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def end_a_worker(point):
            if victims and point.word_errors > 50:
                assert not point.stopped_by
                os.kill(victims.pop(), signal.SIGKILL)

        remote = simulate(
            code, "ijdd", 8, scheduler=cluster.scheduler_address, progress=end_a_worker, **job
        )
    assert not victims
    assert counts(remote) == counts(simulate(code, "ijdd", 8, **job))


def test_a_bad_address_is_explained(code):
    with pytest.raises(ValueError, match="no Dask scheduler answers at 'nonsense://"):
        simulate(code, "ijdd", 8, scheduler="nonsense://127.0.0.1")
