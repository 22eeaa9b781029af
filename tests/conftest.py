import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def _only_loopback(event, arguments):
    """Stops the test before any other connection, or look-up of a name, is made."""
    if event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event == "socket.getaddrinfo":
        host = arguments[0]
    else:
        return
    if host not in (None, "", "localhost", "::1") and not str(host).startswith("127."):
        pytest.fail(f"a test tried to reach {host}")


sys.addaudithook(_only_loopback)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Tests neither use nor fill the user's cache."""
    os.environ["ATLAS_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session", autouse=True)
def _without_world_terrain():
    """Results are the same whether or not the extra `world` is installed."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("atlas.region.world.relief.installed", lambda package: None)
        yield


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("ATLAS_REFERENCE_DATA")
    if not folder:
        pytest.skip("ATLAS_REFERENCE_DATA is unset; these third-party files cannot be shipped")
    return Path(folder).resolve()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def refused(self, *words):
        """Exit status 2, with one message that has all of these words."""
        errors = [line for line in self.err.splitlines() if line.lower().startswith("error")]
        assert (self.status, len(errors)) == (2, 1), self.err
        assert all(word in errors[0] for word in words), errors[0]
        return True


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the `atlas` command in an empty folder."""
    from atlas.cli.app import run

    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def write(tmp_path):
    def save(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The default atlas, moved after it was built."""
    import atlas

    folder = tmp_path_factory.mktemp("default")
    atlas.build(out=folder / "first")
    return (folder / "first").rename(folder / "moved أطلس")
