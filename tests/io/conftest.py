import pytest

from vitalmap._io.options import ModelOptions
from vitalmap._io.read import read_problem


@pytest.fixture
def notes():
    return []


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def load(notes):
    """Read a source with budget 1, unless the options say otherwise."""
    return lambda source, **options: read_problem(
        source, ModelOptions(**{"budget": 1} | options), notes.append
    )


@pytest.fixture
def weights(load):
    """Each element's constant weight as a fraction's text, by id."""

    def read(source, **options):
        problem = load(source, **options)
        return {
            name: str(weight[0]) for name, weight in zip(problem.ids, problem.follower.weights, strict=True)
        }

    return read
