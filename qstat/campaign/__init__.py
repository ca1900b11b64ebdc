"""Production campaigns: a scan described in one file, written as shards that can be resumed."""

from qstat._released import keep_old_paths as _keep_old_paths
from qstat.campaign.plan import CampaignError
from qstat.campaign.results import Point, load
from qstat.campaign.runner import run

__all__ = ["CampaignError", "Point", "load", "run"]

_keep_old_paths(__name__)
