"""The `sgq convert` command."""

from pathlib import Path
from typing import Annotated

import typer

import sgq


def convert(
    inputs: Annotated[
        list[str],
        typer.Argument(
            metavar="INPUT...",
            help="RDF or HDT files, plain or as gz, bz2, xz or zst; folders of them; or - for standard input.",
            show_default=False,
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="OUT.hdt", help="The file to write. An RDF extension exports.", show_default=False
        ),
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace the output if it exists.")] = False,
) -> None:
    """Convert RDF files into one HDT file, or export to another syntax."""
    done = sgq.convert(inputs, output, force=force, progress=True)
    print(f"{done.path}: {done.triples:,} triples.")
