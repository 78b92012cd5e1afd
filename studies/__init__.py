"""Figures derived from real data in ../shared/hmd. Each module is a command: `python -m studies.NAME`."""
