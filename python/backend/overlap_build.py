"""The build back end for pip: scikit-build-core, once scripts/for_pip.sh has provided Kokkos."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from scikit_build_core import build

Settings = dict[str, Any]
SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "for_pip.sh"


def _for_scikit(given: Settings | None) -> Settings:
    """pip hands the same settings to every hook, and scikit-build-core refuses ours."""
    return {key: value for key, value in (given or {}).items() if key not in ("preset", "arch")}


def _build_with(hook: Any, folder: str, given: Settings | None, metadata: str | None) -> str:
    settings = _for_scikit(given)
    options = ["--preset", (given or {}).get("preset", os.environ.get("OVERLAP_PRESET", "openmp"))]
    if architecture := (given or {}).get("arch", os.environ.get("OVERLAP_ARCH")):
        options += ["--arch", architecture]
    own = "cmake.define."
    options += [
        f"-D{key.removeprefix(own)}={value}"
        for key, value in settings.items()
        if key.startswith(own)
    ]
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        options.append("--no-python-headers")
    prepared = subprocess.run(
        ["bash", SCRIPT, *options], stdout=subprocess.PIPE, text=True, check=False
    )
    if prepared.returncode != 0:
        sys.exit("overlap: the build cannot start; see above")
    for line in prepared.stdout.splitlines():
        name, _, value = line.partition("=")
        settings.setdefault(own + name, value)
    try:
        return str(hook(folder, settings, metadata))
    except (Exception, SystemExit):
        subprocess.run(["bash", SCRIPT, *options, "--explain"], check=False)
        raise


def build_wheel(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    return _build_with(build.build_wheel, wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    return _build_with(build.build_editable, wheel_directory, config_settings, metadata_directory)


def build_sdist(sdist_directory: str, config_settings: Settings | None = None) -> str:
    return build.build_sdist(sdist_directory, _for_scikit(config_settings))


def get_requires_for_build_wheel(config_settings: Settings | None = None) -> list[str]:
    return build.get_requires_for_build_wheel(_for_scikit(config_settings))


def get_requires_for_build_editable(config_settings: Settings | None = None) -> list[str]:
    return build.get_requires_for_build_editable(_for_scikit(config_settings))


def get_requires_for_build_sdist(config_settings: Settings | None = None) -> list[str]:
    return build.get_requires_for_build_sdist(_for_scikit(config_settings))


def prepare_metadata_for_build_wheel(
    metadata_directory: str, config_settings: Settings | None = None
) -> str:
    return build.prepare_metadata_for_build_wheel(metadata_directory, _for_scikit(config_settings))


def prepare_metadata_for_build_editable(
    metadata_directory: str, config_settings: Settings | None = None
) -> str:
    return build.prepare_metadata_for_build_editable(
        metadata_directory, _for_scikit(config_settings)
    )
