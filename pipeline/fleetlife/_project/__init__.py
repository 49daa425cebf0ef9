"""Runs the stages in order on a project folder."""
