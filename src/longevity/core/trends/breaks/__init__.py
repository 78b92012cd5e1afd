"""Tests for structural breaks in a period index, and their dating."""
