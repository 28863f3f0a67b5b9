"""Suggestions for the boxes of a form: licences, keywords, and look-ups at GBIF, ORCID and ROR."""
