"""Zenodo and InvenioRDM, by their REST API."""
