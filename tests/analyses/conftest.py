import pytest

from robustloc.solvers.context import Context


@pytest.fixture
def stop_after(monkeypatch):
    """A `progress` callback that makes every context run out after so many solves, whatever the machine's speed."""

    def callback(solves):
        def progress(count, error):
            if count >= solves:
                monkeypatch.setattr(Context, "left", 0.0)

        return progress

    return callback
