"""What a kill leaves of a manifest or an input is swept, without harm to a run that goes on."""

import os

import pytest
from campaigns import PIONS, write_plan

from qstat import campaign
from qstat._support import files
from qstat.campaign.store.manifest import read_manifest

STEPS = {"the first manifest": 1, "an input": 2, "the last manifest": 3}


def at_step(monkeypatch, step, action):
    """Act once, when the temporary file of that step is written but not yet in place."""
    sync, seen = files.sync, []

    def hooked(path):
        if str(path).endswith(".part") and os.path.basename(os.path.dirname(path))[0] != "0":
            seen.append(path)
            if len(seen) == step:
                action(path)
        sync(path)

    monkeypatch.setattr(files, "sync", hooked)
    return seen


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_a_finished_campaign_has_none(tmp_path, monkeypatch, step):
    plan, out = write_plan(tmp_path, PIONS), tmp_path / "out"

    def kill(path):
        os.link(path, tmp_path / "left")
        raise KeyboardInterrupt

    seen = at_step(monkeypatch, step, kill)
    with pytest.raises(KeyboardInterrupt):
        campaign.run(plan, out)
    os.rename(tmp_path / "left", seen[-1])  # a real kill does not tidy up
    assert campaign.run(plan, out).missing == 0
    assert list(out.rglob(".*.part")) == []


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_a_run_whose_file_is_swept_goes_on(tmp_path, monkeypatch, step):
    plan, out = write_plan(tmp_path, PIONS), tmp_path / "out"

    def overtake(path):
        campaign.run(plan, out)
        assert not os.path.exists(path)

    seen = at_step(monkeypatch, step, overtake)
    assert campaign.run(plan, out).missing == 0
    assert len(seen) > step
    assert all(read_manifest(str(out)).receipts)
