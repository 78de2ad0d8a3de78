import pytest

from planar_oracle.formats.graphs import ReadOptions, read_graph


@pytest.fixture
def load(tmp_path):
    """Reads a graph from text or bytes."""

    def load(content, name="graph.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(tmp_path / name, ReadOptions(**options))

    return load
