"""Writes the checkout's package.json, the list of files for `mip`: python -m mbiled_host.generate.package_json"""

import json

from mbiled import __version__
from mbiled_host import paths
from mbiled_host.deploy.payload import library_sources

PACKAGE_JSON = paths.LIBRARY.parents[1] / "package.json"


def package_json_text() -> str:
    urls = [
        json.dumps([path.removeprefix("lib/"), source.relative_to(PACKAGE_JSON.parent).as_posix()])
        for path, source in library_sources().items()
    ]
    return f'{{\n  "version": "{__version__}",\n  "urls": [\n    ' + ",\n    ".join(urls) + "\n  ]\n}\n"


if __name__ == "__main__":
    PACKAGE_JSON.write_text(package_json_text(), encoding="utf-8", newline="\n")
