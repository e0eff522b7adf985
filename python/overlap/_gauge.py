"""Gauge fields: files, generation, smearing, gauge fixing and flow.

A function that takes `links` and `lattice` understands the links as this rank's block of that
lattice, and gives back blocks too. Without `lattice`, every rank has whole arrays.
"""

import json
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import ComplexArray, Shape, axis_names, numbers
from ._errors import InputError, warn
from ._keys import Path, keys, path_bytes, real_number
from ._results import Flow, arguments_for
from ._worker import call


class _NotGiven(int):
    """A default of 0 that can be told from a caller's 0."""


_NO_FIRST_SWEEP = _NotGiven()
Section = Mapping[str, Any] | None


def _link_shape(name: str, extents: Sequence[int], colours: int, is_local: bool) -> Shape:
    axes = axis_names(len(extents), "mu", "N", "N")
    return Shape.on_lattice(name, extents, (len(extents), colours, colours), is_local, axes)


def load_links(links: ArrayLike, lattice: Sequence[int] | None) -> _core.Links:
    """Belongs on the library's thread."""
    array = numbers("links", links)
    dimensions = array.ndim - 3
    if (
        not 2 <= dimensions <= 4
        or array.shape[-3:] not in [(dimensions, n, n) for n in (1, 2, 3)]
        or (lattice is None and min(array.shape[:dimensions]) < 2)
    ):
        raise InputError(
            f"links has the shape {array.shape}, but needs [t, z, y, x, mu, N, N], with 2 to 4 "
            "extents of 2 or more, as many mu, and N from 1 to 3"
        )
    extents = array.shape[:dimensions][::-1] if lattice is None else lattice
    shape = _link_shape("lattice", extents, array.shape[-1], lattice is not None)
    return _core.links_from(
        list(extents), array.shape[-1], shape.cut("links", array, may_stack=False)
    )


def _array_of(make: Callable[[], tuple[_core.Links, str]], is_local: bool) -> ComplexArray:
    def work() -> tuple[ComplexArray, str]:
        links, warnings = make()
        shape = _link_shape("lattice", links.extents(), links.colours(), is_local)
        own = shape.empty()
        links.store(own)
        return shape.join(own), warnings

    array, warnings = call(work)
    warn(json.loads(warnings))
    return array


def _updated(
    make: Callable[[], tuple[tuple[_core.Links, str], str]],
    is_local: bool,
    history: MutableMapping[str, Any] | None,
) -> ComplexArray:
    if not isinstance(history, MutableMapping | None):
        raise InputError(f"history must be a dict, but is {history!r}")

    def without_columns() -> tuple[_core.Links, str]:
        made, columns = make()
        if history is not None:
            history.update(json.loads(columns))
        return made

    return _array_of(without_columns, is_local)


def _of_sea(
    sea: Section, trajectory: Section, smearing: Section, operator: Section
) -> dict[str, Any]:
    if sea is None and (smearing is not None or operator is not None):
        raise InputError("smearing and operator are those of the sea quarks, so they need sea")
    return {
        "gauge.sea": sea,
        "gauge.trajectory": trajectory,
        "gauge.smearing": smearing,
        "operator": operator,
    }


def read_gauge(
    path: Path,
    *,
    verify: bool = True,
    reunitarise: bool = False,
    lattice: Sequence[int] | None = None,
    group: str | None = None,
    local: bool = False,
) -> ComplexArray:
    """Reads and checks a gauge file of any format that the program reads.

    Without `verify`, a failed check is a warning. `reunitarise` makes the links exactly unitary. A
    file that contradicts `lattice` or `group` is refused. With `local`, each rank gets its block.
    """
    name = path_bytes("path", path)
    given = keys(
        "gauge", {"verify": verify, "reunitarise": reunitarise, "group": group}, lattice=lattice
    )
    return _array_of(lambda: _core.read_links(name, given), local)


def write_gauge(
    path: Path,
    links: ArrayLike,
    *,
    lattice: Sequence[int] | None = None,
    precision: int | None = None,
) -> None:
    """Writes .npy, .nersc, .ildg, .milc or .openqcd, with a `precision` of 32 or 64 bits.

    It replaces an earlier file without a backup, but a failure spares that.
    """
    name = path_bytes("path", path)
    if precision not in (None, 32, 64):
        raise InputError(f"precision must be 32 or 64, but is {precision!r}")
    call(lambda: load_links(links, lattice).write(name, int(precision or 0)))


def generate(
    lattice: Sequence[int] | str,
    group: str,
    *,
    beta: float | None = None,
    sweeps: int | None = None,
    start: str | None = None,
    seed: int | None = None,
    local: bool = False,
    action: str | None = None,
    sea: Section = None,
    trajectory: Section = None,
    smearing: Section = None,
    operator: Section = None,
    history: MutableMapping[str, Any] | None = None,
) -> ComplexArray:
    """Makes the field that an input with these keys makes. The extents start with x.

    From a "cold" or "hot" start it takes 200 sweeps, or none without `beta`. `sea`, `trajectory`,
    `smearing` and `operator` are dicts with the keys of those sections, and describe sea quarks.
    A dict given as `history` gets the columns of their trajectories, such as "acceptance".
    """
    values = {"group": group, "beta": beta, "sweeps": sweeps, "start": start, "seed": seed}
    given = keys(
        "gauge",
        values | {"action": action},
        lattice=[] if lattice is None else lattice,
        **_of_sea(sea, trajectory, smearing, operator),
    )
    return _updated(lambda: _core.generate_links(given), local, history)


def update(
    links: ArrayLike,
    beta: float,
    sweeps: int,
    *,
    seed: int,
    first_sweep: int = _NO_FIRST_SWEEP,
    lattice: Sequence[int] | None = None,
    action: str | None = None,
    sea: Section = None,
    trajectory: Section = None,
    smearing: Section = None,
    operator: Section = None,
    history: MutableMapping[str, Any] | None = None,
) -> ComplexArray:
    """The links after so many more sweeps.

    The random numbers depend on `seed` and on the links, so one seed can serve every call along a
    chain. With `first_sweep` they depend on the seed and on each sweep's number instead. Given the
    sweeps that a chain has had, that goes on as `generate` would have.

    The last arguments are those of `generate`. Here the steps of a trajectory are not tuned, so
    give those that its `history` has as "trajectory_steps".
    """
    # The random streams have 32 bits for a sweep's number.
    if not 0 <= real_number("first_sweep", first_sweep) < 2**31 or first_sweep % 1:
        raise InputError(f"first_sweep must be a whole number below 2^31, but is {first_sweep!r}")
    given = keys(
        "gauge",
        {"beta": beta, "sweeps": sweeps, "seed": seed, "action": action},
        **_of_sea(sea, trajectory, smearing, operator),
    )
    first = None if first_sweep is _NO_FIRST_SWEEP else int(first_sweep)
    return _updated(
        lambda: load_links(links, lattice).updated(given, first), lattice is not None, history
    )


def smear(
    links: ArrayLike,
    type: str = "stout",
    *,
    steps: int = 1,
    rho: float | None = None,
    alpha: float | Sequence[float] | None = None,
    lattice: Sequence[int] | None = None,
) -> ComplexArray:
    """The links after "stout", "ape", "hyp", "nhyp", "hex" or "flow" smearing.

    `rho` is the weight of stout or the step of flow. `alpha` is one weight for ape, and three,
    outermost first, for the hypercubic ones.
    """
    given = keys("gauge.smearing", {"type": type, "steps": steps, "rho": rho, "alpha": alpha})
    return _array_of(lambda: load_links(links, lattice).smeared(given), lattice is not None)


def fix_gauge(
    links: ArrayLike,
    type: str = "landau",
    *,
    tolerance: float | None = None,
    max_iterations: int | None = None,
    lattice: Sequence[int] | None = None,
) -> ComplexArray:
    """The links in "landau" or "coulomb" gauge, with a divergence below `tolerance` (1e-12)."""
    given = keys(
        "gauge.fix", {"type": type, "tolerance": tolerance, "max_iterations": max_iterations}
    )
    return _array_of(lambda: load_links(links, lattice).fixed(given), lattice is not None)


def gauge_quality(
    links: ArrayLike, type: str = "landau", *, lattice: Sequence[int] | None = None
) -> tuple[float, float]:
    """The `gauge_functional` and the `gauge_divergence` of the links as they are."""
    given = keys("gauge.fix", {"type": type})
    return call(lambda: load_links(links, lattice).quality(given))


def flow(
    links: ArrayLike,
    *,
    step: float | None = None,
    until: float | None = None,
    lattice: Sequence[int] | None = None,
    action: str | None = None,
    step_error: bool | None = None,
) -> Flow:
    """Energy, charge, t0 and w0 along the "wilson" or "symanzik" flow.

    `step_error` adds the errors of its steps. For the flowed links, `smear` with "flow".
    """
    given = keys("flow", {"step": step, "until": until, "action": action, "step_error": step_error})
    columns = json.loads(call(lambda: load_links(links, lattice).flow(given)))
    warn(columns["warnings"])
    return Flow(**arguments_for(Flow, columns))


def plaquette(links: ArrayLike, *, lattice: Sequence[int] | None = None) -> float:
    """The mean of Re tr / N over all plaquettes."""
    return call(lambda: load_links(links, lattice).plaquette())


def polyakov_loop(links: ArrayLike, *, lattice: Sequence[int] | None = None) -> complex:
    """The mean over space of tr / N of the product of the links around time."""
    return call(lambda: load_links(links, lattice).polyakov_loop())
