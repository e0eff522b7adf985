"""Lifetimes, threads, signals and the end of the interpreter."""

import ast
import gc
import signal
import subprocess
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import ROOT, distance, noise, python_command, run_python

import overlap

ENDLESS = 'overlap.generate([8, 8, 8], "SU(2)", beta=3, sweeps=10**9)'


def small_h(seed=1):
    return overlap.Wilson(overlap.generate([8, 8], "SU(2)", beta=8, sweeps=3, seed=seed))


def test_objects_keep_alive_what_they_need_and_no_more():
    class Function:
        h = small_h()

        def __call__(self, x):
            return self.h(x)

    function = Function()
    alive = weakref.ref(function)
    d = overlap.Overlap(overlap.Sign(function, shape=Function.h.shape))
    linear = overlap.Overlap(overlap.Sign(small_h())).as_linear_operator()
    del function
    gc.collect()
    b = noise(Function.h.shape)
    assert distance(d(b), linear @ b.ravel()) < 1e-9
    del d
    gc.collect()
    overlap.machine()  # after which the library's thread has let go
    assert alive() is None


def test_an_operator_has_its_own_links():
    links = overlap.generate([4, 4], "U(1)", start="hot")
    h = overlap.Wilson(links)
    before = h(np.ones(h.shape))
    links[...] = 0
    assert np.array_equal(h(np.ones(h.shape)), before)


def test_threads_get_what_one_thread_gets():
    shared = overlap.Sign(small_h())

    def work(seed):
        b = noise(shared.h.shape, seed)
        return shared(b), shared.report, overlap.Sign(small_h(seed))(b)

    with ThreadPoolExecutor(4) as pool:
        for seed, found in enumerate(pool.map(work, range(12))):
            expected = work(seed)
            assert np.array_equal(found[0], expected[0])
            assert found[1] == expected[1]
            assert np.array_equal(found[2], expected[2])


def test_python_goes_on_during_work_and_a_listener_can_stop_it():
    heard = []

    def listen(activity, done, total):
        heard.append((activity, done, total, threading.current_thread()))
        if done > heard[0][1]:
            raise TimeoutError

    with overlap.progress(listen), pytest.raises(TimeoutError):
        eval(ENDLESS)
    assert heard[-1][::2] == ("gauge sweeps", 10**9)
    assert heard[-1][3] is threading.current_thread()
    assert overlap.plaquette(overlap.generate([2, 2], "U(1)")) == 1


def test_errors_of_a_users_function_reach_the_caller():
    h = small_h()
    plans = []

    def function(x):
        if plans:
            plans[0](x)
        return h(x)

    sign = overlap.Sign(function, shape=h.shape)
    plans.append(lambda x: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        sign(noise(h.shape))
    plans[0] = sign
    with pytest.raises(overlap.InputError, match="calls an operator that is built on it"):
        sign(noise(h.shape))
    plans.clear()
    assert distance(sign(noise(h.shape)), overlap.Sign(h)(noise(h.shape))) < 1e-9


@pytest.mark.parametrize(
    "work",
    [
        "overlap.Overlap(h).solve(np.ones((400, *h.shape)), 1e-3, solver='plain')",
        "overlap.Sign(h, deflate=3000)",
        "overlap.run({'task': 'flow', 'lattice': '8x8', 'gauge.group': 'su3', 'flow.until': 1e4})",
    ],
)
def test_ctrl_c_stops_the_work_and_the_interpreter_goes_on(work):
    script = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        h = overlap.Wilson(overlap.generate([8, 8, 8], "SU(3)", beta=8, sweeps=2))
        before = h(np.ones(h.shape))
        try:
            with overlap.progress(lambda *heard: print("at work", flush=True)):
                {work}
        except KeyboardInterrupt:
            print("stopped", np.array_equal(h(np.ones(h.shape)), before))
    """
    with subprocess.Popen(python_command(script), stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "at work\n"
            time.sleep(0.2)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0].endswith("stopped True\n")
            assert process.returncode == 0
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        ("", 0),
        ("d.cycle = d; raise SystemExit(5)", 5),
        ("try: d.solve(np.ones(h.shape), tolerance=1e-19)\nexcept Exception as e: kept = e", 0),
        ("f = overlap.Sign(lambda x: h(x), shape=h.shape)", 0),
        (
            f"threading.Thread(target=quietly, args=['{ENDLESS}'], daemon=True).start()\n"
            "time.sleep(0.3)",
            0,
        ),
        (
            "if os.fork() == 0: quietly('h(np.ones(h.shape))'); sys.exit()\n"
            "assert os.wait()[1] == 0",
            0,
        ),
    ],
)
def test_the_interpreter_ends_cleanly_whatever_is_alive(ending, status):
    outcome = run_python(
        "import os, sys, threading, time, warnings\n"
        "warnings.simplefilter('ignore', DeprecationWarning)\n"
        "def quietly(work):\n"
        "    try: eval(work); print('no error')\n"
        "    except RuntimeError: pass\n"
        "h = overlap.Wilson(overlap.generate([4, 4], 'U(1)'))\n"
        "d = overlap.Overlap(overlap.Sign(h))\n" + ending
    )
    assert (outcome.returncode, outcome.stdout, outcome.stderr) == (status, "", "")


def test_nothing_starts_before_the_first_use_which_may_be_on_any_thread():
    outcome = run_python("""
        import threading
        assert threading.active_count() == 1
        first = threading.Thread(target=overlap.machine)
        first.start()
        first.join()
        print(overlap.plaquette(overlap.generate([8, 8, 8], "SU(3)")))
    """)
    assert (outcome.returncode, outcome.stdout, outcome.stderr) == (0, "1.0\n", "")


def test_the_stubs_name_all_that_the_binding_has():
    def compare(stub, bound):
        named = {node.name: node for node in stub.body if hasattr(node, "name")}
        public = {name for name in dir(bound) if not name.startswith("_")}
        assert named.keys() - {"__init__"} == public - {"version"}
        for name, node in named.items():
            if isinstance(node, ast.ClassDef):
                compare(node, getattr(bound, name))

    compare(ast.parse((ROOT / "python/overlap/_core.pyi").read_text()), overlap._core)


def test_an_object_that_owns_its_operator_is_collected():
    class Model:
        def __init__(self):
            self.sign = overlap.Sign(overlap.Operator(self.apply, 8))
            self.d = overlap.Overlap(overlap.Sign(self.apply, shape=(2, 2, 2, 1)))

        def apply(self, x):
            return 2 * x

    model = Model()
    gc.collect()
    assert distance(model.sign(np.ones(8)), np.ones(8)) < 1e-10
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


def test_starting_leaves_the_environment_as_it_was(monkeypatch):
    monkeypatch.delenv("OMP_PROC_BIND", raising=False)
    outcome = run_python("import os; overlap.machine(); os.system('echo ${OMP_PROC_BIND-unset}')")
    assert outcome.stdout == "unset\n"
