"""import-linter reads Python only, so the kernels are held to its layers here."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_kernels_import_only_from_lower_layers():
    contract = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]
    depth = {name: at for at, layer in enumerate(contract["layers"]) for name in layer.split(" | ")}
    crossings = set()
    for path in (ROOT / "planar_oracle").rglob("*.p[xy][dx]"):
        folders = path.relative_to(ROOT / "planar_oracle").parts[:-1]
        for dots, name in re.findall(r"^\s*from (\.+)(\w+)", path.read_text(), re.MULTILINE):
            if len(dots) > len(folders):
                crossings.add((folders[0], name))
    assert ("methods", "support") in crossings
    assert [(upper, lower) for upper, lower in crossings if depth[upper] >= depth[lower]] == []
