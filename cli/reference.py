"""Prints docs/commands.md, from the help of every command. Run by `make docs`."""

from collections.abc import Iterator

import click

from .main import pdo

_INTRODUCTION = """\
# Commands

This page is the output of `--help`; `make docs` writes it.

| exit status | meaning |
|---|---|
| 0 | Success, or the reader of the output closed the pipe. |
| 1 | An error, named in one line on standard error, or a violation found by `pdo verify`. |
| 2 | A wrong option or argument. |
| 128 + signal | Interrupted. Files that were being written are left as they were. |
"""


def reference() -> str:
    root = click.Context(pdo, info_name="pdo", terminal_width=100, **pdo.context_settings)
    return "\n".join([_INTRODUCTION, *_sections(root)])


def _sections(context: click.Context) -> Iterator[str]:
    yield f"## {context.command_path}\n\n```text\n{context.get_help()}\n```\n"
    if isinstance(group := context.command, click.Group):
        for name in group.list_commands(context):
            if command := group.get_command(context, name):
                yield from _sections(click.Context(command, context, name))


if __name__ == "__main__":
    print(reference(), end="")
