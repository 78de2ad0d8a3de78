"""`pdo query` on a folder of pairs."""

from contextlib import ExitStack
from functools import reduce
from pathlib import Path
from typing import Any

import click

from planar_oracle.index import Index
from planar_oracle.pairs.lookup import Unknown
from planar_oracle.partitions.cluster import Cluster
from planar_oracle.partitions.folders import claiming, find_partitions
from planar_oracle.partitions.job import Job

from .common import terminal_progress
from .tabular import report_unknown


def query_folder(
    index: Index,
    oracle: str,
    pairs: str | None,
    output: str | None,
    scheduler: str | None,
    spreadsheet: bool,
    check: bool,
    options: dict[str, Any],
) -> None:
    """Answer each file under `pairs` into the folder `output`. `options` are those of `answer_pairs`."""
    if pairs is None or not Path(pairs).is_dir():
        raise click.UsageError("--scheduler shares out the files of a folder, and PAIRS is not a folder.")
    if not output or output == "-":
        raise click.UsageError("PAIRS is a folder, so name a folder for the answers with -o.")
    # Workers have working folders of their own.
    base = Path.cwd() if scheduler else Path()
    partitions = find_partitions(base / pairs, base / output)
    unknown = {}
    with ExitStack() as stack:
        job = Job(stack.enter_context(claiming(base / output)), spreadsheet, options)
        if scheduler:
            cluster = stack.enter_context(Cluster.connect(scheduler, options["threads"], len(partitions)))
            results = cluster.answer(base / oracle, check, job, partitions, _warn)
        else:
            results = ((partition, job.answer(index, partition)) for partition in partitions)
        with terminal_progress(quiet=False)("answering", sum(partition.size for partition in partitions)) as advance:
            for partition, found in results:
                unknown[partition] = found
                advance(partition.size)
    report_unknown(reduce(Unknown.plus, (unknown[partition] for partition in partitions)), options["on_unknown"])


def _warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)
