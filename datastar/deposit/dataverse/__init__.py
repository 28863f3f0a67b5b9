"""Dataverse, by its native API."""
