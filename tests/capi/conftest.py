import numpy as np
import pytest
from extensions import HERE, cython_module


@pytest.fixture(scope="session")
def module(tmp_path_factory):
    return cython_module(HERE / "capi_client.pyx", tmp_path_factory.mktemp("client"))


@pytest.fixture
def client(module):
    """A client with the stream of Sampler(..., rng=1)."""
    return module.Client(*np.random.PCG64(1).random_raw(2).tolist())
