import io

import pytest

from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.files.entities import put_file
from datastar.datasets.files.service import Files
from datastar.datasets.service import Datasets
from datastar.store.files import FileStore
from tests.datasets.lookup_servers import running_directories


@pytest.fixture
def datasets(services):
    return services.get(Datasets)


@pytest.fixture
def create(services, person):
    """`create(title=…)` makes a dataset of Sara's, and gives its id."""

    def made(by="sara", **details):
        return services.get(DatasetCreator).create(person(by), NewDataset(agreed=True, **details)).id

    return made


@pytest.fixture
def attach_file(services, datasets, person):
    def attach(dataset_id, name, content):
        stored = services.get(FileStore).put(io.BytesIO(content))
        datasets.update(person("sara"), dataset_id, lambda draft: put_file(draft.graph, name, stored), why="Upload")

    return attach


@pytest.fixture
def dataset(services, person):
    """Sara's new dataset, with no standard yet."""
    return services.get(DatasetCreator).create(person("sara"), NewDataset(title="Plots", agreed=True)).id


@pytest.fixture
def eml_dataset(services, person, dataset):
    services.get(Datasets).add_standard(person("sara"), dataset, "eml")
    return dataset


@pytest.fixture
def upload(services, person, run_jobs):
    def run(dataset, name, data, **options):
        stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
        file = services.get(Files).upload(person("sara"), dataset, name, stream, **options)
        run_jobs()
        return file

    return run


@pytest.fixture
def directories(monkeypatch):
    """Named before `services`, it switches the look-ups on. Gives the calls that they get."""
    with running_directories() as (variables, asked):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        yield asked
