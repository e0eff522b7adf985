import os

import pytest
from support import run_python

LAUNCHER = os.environ.get("OVERLAP_MPIEXEC", "")
pytestmark = pytest.mark.skipif(not LAUNCHER, reason="this build has no MPI")

WORK = """
    def numbers(lattice=None):
        whole = [4, 6, 4]
        links = overlap.generate(whole, "SU(2)", beta=6, sweeps=3, local=lattice is not None)
        links = overlap.smear(links, "ape", lattice=lattice)
        h = overlap.Wilson(links, clover=1, boundary=[0.2, 0, 1], lattice=lattice)
        b = np.sin(np.arange(96 * 8)).reshape(4, 6, 4, 4, 2)
        d = overlap.Overlap(h)
        if lattice is not None:
            return d.solve(b[overlap.block(whole)], 0.3)
        flow = {"task": "flow", "lattice": whole, "gauge": {"group": "U(1)", "start": "hot"}}
        scales = np.linspace(-1, 2, 11)
        return [
            d.solve(b, 0.3),
            h.spectrum(1).eigenvalues ** 2,
            d.spectrum(2).eigenvalues,
            d.propagator(0.3).pion,
            overlap.Sign(lambda x: h(x), shape=h.shape)(b),
            overlap.Operator(lambda x: scales * x, 11).spectrum(2).eigenvalues,
            overlap.run(flow)["results"][0]["energy"],
        ]
"""


@pytest.fixture(autouse=True)
def _few_cores_and_perhaps_root(monkeypatch):
    for name, value in {
        "OMP_NUM_THREADS": "1",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_oob_tcp_if_include": "lo",
    }.items():
        monkeypatch.setenv(name, value)


def on_ranks(count, script):
    outcome = run_python(script, [LAUNCHER, "-n", str(count)])
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


@pytest.mark.parametrize("mpi4py_first", [True, False])
def test_ranks_give_what_one_gives_beside_mpi4py(tmp_path, mpi4py_first):
    saved = str(tmp_path / "one.npz")
    on_ranks(1, f"{WORK}\n    np.savez({saved!r}, *numbers())")
    script = f"""{WORK}
    {"pass" if mpi4py_first else "overlap.start()"}
    from mpi4py import MPI
    expected = list(np.load({saved!r}).values())
    for found, wanted in zip(numbers(), expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-6)
    np.testing.assert_allclose(numbers([4, 6, 4]), expected[0][overlap.block([4, 6, 4])], atol=1e-6)
    h = overlap.Wilson(overlap.generate([4, 4], "U(1)"))
    try:
        h(np.ones(h.shape if MPI.COMM_WORLD.rank else 3))
    except overlap.InputError:
        total = MPI.COMM_WORLD.allreduce(overlap.machine()["ranks"])
    if MPI.COMM_WORLD.rank == 0:
        print(total)
    """
    assert on_ranks(2, script) == "4\n"


def test_each_communicator_does_its_own_work():
    script = """
    from mpi4py import MPI
    world = MPI.COMM_WORLD
    overlap.start(comm=world.Split(world.rank // 2))
    links = overlap.generate([4, 4], "U(1)", start="hot" if world.rank // 2 else "cold")
    found = world.gather((overlap.machine()["ranks"], overlap.plaquette(links) == 1))
    if found:
        print(found)
    MPI.Finalize()
    """
    assert on_ranks(3, script) == "[(2, True), (2, True), (1, False)]\n"
