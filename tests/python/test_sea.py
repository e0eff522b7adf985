"""Sea quarks against quenched fields that are weighted with their exact determinants."""

import numpy as np
from support import dense_sign, gammas

import overlap

# On so small a lattice, only a rho above 2 gives the index much room.
EXTENTS, GROUP, BETA, MASS, RHO = [2, 2, 2, 2], "SU(2)", 1.0, 0.5, 2.5


def dense_h(links, kappa):
    """In four dimensions, with antiperiodic time. Also gives the diagonal of gamma5."""
    sites, colours = np.arange(links[..., 0, 0, 0].size).reshape(links.shape[:4]), links.shape[-1]
    size = sites.size * 4 * colours
    h = np.eye(size, dtype=complex)
    for mu, gamma in enumerate(gammas(4)):
        u = links[..., mu, :, :].copy()
        if mu == 3:
            u[-1] *= -1
        up = np.zeros((sites.size, sites.size, colours, colours), complex)
        up[sites, np.roll(sites, -1, 3 - mu)] = u
        for spin, hop in ((-gamma, up), (gamma, up.conj().transpose(1, 0, 3, 2))):
            h -= kappa * np.einsum("st,xyij->xsiytj", np.eye(4) + spin, hop).reshape(size, size)
    five = np.tile(np.repeat([1, 1, -1, -1], colours), sites.size)
    return five[:, None] * h, five


def exact_values(links):
    """The plaquette, the squared index and log det D(m)."""
    h, five = dense_h(links, 0.5 / (4 - RHO))
    sign = dense_sign(h)
    d = ((1 + MASS) * np.eye(len(h)) + (1 - MASS) * five[:, None] * sign) / 2
    return overlap.plaquette(links), round(sign.trace().real / 2) ** 2, np.linalg.slogdet(d)[1]


def values_along_a_chain(count, **keys):
    links = overlap.generate(EXTENTS, GROUP, beta=BETA, sweeps=15, start="hot", **keys)
    values = []
    for _ in range(count):
        links = overlap.update(links, BETA, 2, seed=1, **keys)
        values.append(exact_values(links))
    return np.array(values)


def means_and_errors(values, weights, bins=20):
    """Of each column, by the jackknife."""
    sums = (values * weights[:, None]).reshape(bins, -1, values.shape[1]).sum(axis=1)
    totals = weights.reshape(bins, -1).sum(axis=1)
    samples = (sums.sum(axis=0) - sums) / (totals.sum() - totals)[:, None]
    return sums.sum(axis=0) / totals.sum(), samples.std(axis=0) * np.sqrt(bins - 1)


def test_su2_in_four_dimensions_has_the_means_of_exact_determinants():
    quenched = values_along_a_chain(1000)
    exact, its_errors = means_and_errors(quenched, np.exp(quenched[:, 2]))
    chain = {"sea": {"masses": [MASS]}, "operator": {"rho": RHO}, "trajectory": {"steps": 2}}
    found, errors = means_and_errors(values_along_a_chain(120, **chain), np.ones(120))
    assert np.all(abs(found - exact) < 4.5 * np.hypot(errors, its_errors))
    assert found[1] > 0
    # Without the quarks it would not pass.
    assert abs(quenched[:, 2].mean() - exact[2]) > 4.5 * np.hypot(errors, its_errors)[2]
