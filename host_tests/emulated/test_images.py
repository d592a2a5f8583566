import re

import pytest

from emulated import images
from mbiled_host.paths import LIBRARY


def test_the_make_target_downloads_each_build_for_the_pico():
    makefile = (LIBRARY.parents[1] / "Makefile").read_text()
    downloads = re.findall(r"call download,(.+),\$\((\w+)\).*-v?([\d.]+)\.uf2", makefile)
    assert {image: f"{runtime} {version}" for image, runtime, version in downloads} == {
        image: build.upper() for image, build in images.BUILDS.items()
    }


def test_a_missing_damaged_or_outdated_image_skips_with_advice(monkeypatch, tmp_path):
    outdated = images.require_image("circuitpython-9.2.1")
    (tmp_path / "damaged").write_bytes(outdated.read_bytes()[:5120])
    for path, reason in [
        (tmp_path / "missing", "no circuitpython image"),
        (tmp_path / "damaged", "no usable firmware"),
        (outdated, "holds CircuitPython 9.2.1, not CircuitPython 10.2.1"),
    ]:
        monkeypatch.setattr(images, "image_path", lambda _, path=path: path)
        with pytest.raises(pytest.skip.Exception, match=f"{reason}.*make firmware-images"):
            images.require_image("circuitpython")
