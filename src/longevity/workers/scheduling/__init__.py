"""Scheduled recalibration: when it runs, what it decides, and the jobs that follow it."""
