"""`python -m benchmarks [GRAPH]...`"""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from planar_oracle.jobs.index import Index
from planar_oracle.jobs.verify import verify

from . import ours, peers, report
from .contest import Absent, take_turns
from .floor import floor
from .workload import workload

GRAPHS = {"NY": "USA-road-d.NY.gr.gz", "terrain": "terrain.txt.gz", "FLA": "FLA.gr.xz"}
DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_PROGRAM = click.Path(exists=True, dir_okay=False, executable=True, resolve_path=True, path_type=Path)


@click.command()
@click.argument("graphs", nargs=-1)
@click.option("--data", envvar="PDO_DATA", default=DATA, type=Path, help="The folder of the named graphs.")
@click.option("--eps", envvar="EPS", default=0.01)
@click.option("--pairs", envvar="PAIRS", default=1_000_000, type=click.IntRange(min=1))
@click.option("--rounds", envvar="ROUNDS", default=5, type=click.IntRange(min=1))
@click.option("--hc2l-index", envvar="HC2L_INDEX", type=_PROGRAM, help="HC2L's index program.")
@click.option("--hc2l-query", envvar="HC2L_QUERY", type=_PROGRAM, help="HC2L's query program.")
@click.option("--hc2l-pairs", envvar="HC2L_PAIRS", type=_PROGRAM, help="A program that times HC2L on a file of pairs.")
def main(
    graphs: tuple[str, ...],
    data: Path,
    eps: float,
    pairs: int,
    rounds: int,
    hc2l_index: Path | None,
    hc2l_query: Path | None,
    hc2l_pairs: Path | None,
) -> None:
    """Print Markdown tables for GRAPHS: files, or the names NY, terrain and FLA (the default)."""
    paths = {name: data / GRAPHS[name] if name in GRAPHS else Path(name) for name in graphs or GRAPHS}
    for path in paths.values():
        if not path.is_file():
            raise click.ClickException(f"{path} is not a file. Set PDO_DATA to the folder of graphs, or name a file.")
    click.echo(report.preamble(eps, pairs, rounds))
    violations, hc2l = 0, peers.Hc2lPrograms(hc2l_index, hc2l_query, hc2l_pairs)
    for name, path in paths.items():
        click.echo(f"Measuring {name} ...", err=True)
        with TemporaryDirectory() as folder:
            result = _measure(path, Path(folder), eps, pairs, rounds, hc2l)
        click.echo(report.section(result))
        violations += result.accuracy.violations + result.compact_accuracy.violations
    sys.exit(violations > 0)


def _measure(path: Path, folder: Path, eps: float, pairs: int, rounds: int, hc2l: peers.Hc2lPrograms) -> report.Result:
    oracle = folder / "oracle.h5"
    usage = ours.build(path, oracle, eps)
    compact = folder / "compact.h5"
    compact_usage = ours.build(path, compact, eps, "--regime", "compact")
    with Index(compact) as index:
        compact_accuracy = verify(index, min(pairs, 100_000))
    with Index(oracle) as index:
        accuracy = verify(index, min(pairs, 100_000))
        work = workload(index.graph(), pairs)
        contestants = [
            ours.contestant(oracle, usage, index.ids, work),
            ours.compact(compact, compact_usage, index.ids, work),
        ]
    skipped = []
    for enter in (partial(peers.hc2l, work, hc2l, folder), partial(peers.pandana, work)):
        try:
            contestants.append(enter())
        except Absent as reason:
            skipped.append(str(reason))
    contestants.append(peers.scipy_dijkstra(work))
    contestants.append(floor(oracle.stat().st_size, pairs))
    take_turns(contestants, rounds)
    title = f"{path.name}: {work.graph.vertex_count:,} vertices, {work.graph.edge_count:,} edges"
    return report.Result(title, contestants, accuracy, compact_accuracy, skipped)


if __name__ == "__main__":
    main()
