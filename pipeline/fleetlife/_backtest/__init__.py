"""Replays a part's history and scores the predictions."""
