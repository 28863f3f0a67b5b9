"""How many questions a crosswalk leaves: `python -m benchmarks.crosswalks SOURCE TARGET FOLDER`."""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from datastar.assembly import assemble
from datastar.container import Services
from datastar.datasets.metadata import MetadataDocuments, attach
from datastar.datasets.standards import Standards
from datastar.errors import Invalid
from datastar.rdf.graph import Graph
from datastar.rdf.tree import Node


def questions_left(services: Services, paths: Iterable[Path], source: str, target: str) -> Iterator[set[str]]:
    """Give, for each valid description of a dataset, what the target still lacks. A repeated question counts once."""
    metadata = services.get(MetadataDocuments)

    def questions(tree: Node) -> set[str]:
        return {re.sub(r"\[\d+\]", "", each.where) for each in metadata.findings(tree) if each.severity == "error"}

    for path in paths:
        try:
            root = services.get(Standards).registry.read(path.read_bytes(), Graph()).root
        except Invalid:
            continue
        if metadata.standard(root).name == source and not questions(root) and (source != "eml" or root.find("dataset")):
            attach(root.graph, root.iri)
            yield questions(metadata.ensure(root.graph, target))


def main(source: str, target: str, folder: str) -> None:
    with TemporaryDirectory() as data, closing(assemble(Path(data))) as services:
        left = list(questions_left(services, sorted(Path(folder).rglob("*.xml")), source, target))
    print(f"{len(left)} valid documents. By the number of questions left: {sorted(Counter(map(len, left)).items())}")
    for question, count in Counter(each for questions in left for each in questions).most_common(10):
        print(count, question)


if __name__ == "__main__":
    main(*sys.argv[1:])
