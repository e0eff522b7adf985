import json

import h5py
import numpy as np
import pytest
from support import dense, dense_sign, distance, gamma5, noise, plain_h, run_program

import overlap


@pytest.fixture
def h(tmp_path):
    links = overlap.generate([4, 2], "SU(2)", beta=6, sweeps=3)
    np.save(tmp_path / "u.npy", links)
    return overlap.Wilson(links)


@pytest.fixture
def hdf5(h, tmp_path):
    h5py.File(tmp_path / "empty.h5", "w").close()
    with pytest.raises(overlap.InputError, match=r"no HDF5|no dataset") as refusal:
        overlap.read_vectors(tmp_path / "empty.h5", h)
    if "no HDF5" in str(refusal.value):
        pytest.skip("this build has no HDF5")


@pytest.mark.usefixtures("hdf5")
def test_h5py_reads_modes_and_propagators_that_explain_themselves(tmp_path):
    outputs = {"vector": "modes.{name}.h5", "density": "rho.h5"}
    row = run_program(tmp_path, {"task": "spectrum", "gauge.file": "u.npy", "output": outputs})
    with h5py.File(tmp_path / "modes.u.h5") as modes, h5py.File(tmp_path / "rho.h5") as rho:
        assert list(modes["eigenvalues"]) == row["results"][0]["eigenvalues"]
        assert "gamma5 sign(H)" in modes.attrs["conventions"]
        assert modes.attrs["axes"] == "..., y, x, spin, colour"
        kappa = json.loads(modes.attrs["kernel"])["kappa"]
        vectors, values = modes["vectors"][...], modes["eigenvalues"][...]
        np.testing.assert_allclose(rho["densities"][...].sum(axis=(1, 2)), 1)
    shape = vectors.shape[1:]
    sign = dense_sign(dense(plain_h(np.load(tmp_path / "u.npy"), kappa, [0, 1]), shape))
    d = (np.eye(len(sign)) + dense(gamma5, shape) @ sign) / 2
    for vector, value in zip(vectors, values, strict=True):
        assert np.linalg.norm(d @ d.conj().T @ vector.ravel() - value * vector.ravel()) < 1e-8

    keys = {"propagator.masses": [0.5, 0.7], "output.vector": "s.h5"}
    run_program(tmp_path, {"task": "propagator", "gauge.file": "u.npy", **keys})
    with h5py.File(tmp_path / "s.h5") as file:
        assert file["vectors"].shape == (2, 2, 2, *shape)
        mass = file["masses"][1]
        image = (mass * np.eye(len(d)) + (1 - mass) * d) @ file["vectors"][1, 1, 0].ravel()
    assert distance(image, np.eye(len(d))[2]) < 1e-8


@pytest.mark.usefixtures("hdf5")
@pytest.mark.parametrize("dtype", ["<c16", ">c8", "<f4"])
def test_the_files_of_h5py_are_read(h, tmp_path, dtype):
    stack = noise((70, *h.shape))
    stack = (stack if "c" in dtype else stack.real).astype(dtype)
    with h5py.File(tmp_path / "b.dat", "w") as file:
        file["other"] = [1, 2]
        file.create_dataset("group/sources", data=stack, compression="gzip")
    assert np.array_equal(overlap.read_vectors(tmp_path / "b.dat", h), stack)
    with h5py.File(tmp_path / "b.dat", "a") as file:
        file["more"] = stack
    with pytest.raises(overlap.InputError, match="2 others"):
        overlap.read_vectors(tmp_path / "b.dat", h)


@pytest.mark.parametrize("name", ["v.npy", "v.lime"])
def test_modes_go_through_a_file_to_another_operator(h, tmp_path, name):
    low = overlap.Overlap(h).spectrum(2)
    overlap.write_vectors(tmp_path / name, low.vectors, h, eigenvalues=low.eigenvalues)
    vectors = overlap.read_vectors(tmp_path / name, h)
    assert np.array_equal(vectors, low.vectors)
    again = overlap.Overlap(h, modes=vectors).spectrum(2)
    np.testing.assert_allclose(again.eigenvalues, low.eigenvalues, atol=1e-8)
    with pytest.raises(overlap.InputError, match="shape"):
        overlap.write_vectors(tmp_path / name, vectors[..., 0], h)
