"""Builds each unit's history from a register, work orders and meter readings."""
