"""What the commands show: progress, summaries and figures."""
