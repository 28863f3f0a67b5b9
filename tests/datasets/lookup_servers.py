"""GBIF, ORCID and ROR on loopback, each with the records that the tests ask for."""

import threading
from contextlib import contextmanager

from flask import Flask, abort, jsonify, request
from werkzeug.serving import make_server

MOSS = {
    "key": 2669025,
    "scientificName": "Sphagnum fuscum (Schimp.) H.Klinggr.",
    "canonicalName": "Sphagnum fuscum",
    "rank": "SPECIES",
    "status": "ACCEPTED",
    **{"kingdom": "Plantae", "phylum": "Bryophyta", "genus": "Sphagnum", "species": "Sphagnum fuscum"},
}
CARBERRY = {"orcid-id": "0000-0002-1825-0097", "given-names": "Josiah", "family-names": "Carberry"}
NSF = {
    "id": "https://ror.org/021nxhr62",
    "names": [
        {"value": "NSF", "types": ["acronym"]},
        {"value": "National Science Foundation", "types": ["ror_display"]},
    ],
    "locations": [{"geonames_details": {"name": "Alexandria", "country_name": "United States"}}],
}


def _app(asked):
    app = Flask(__name__)
    app.before_request(lambda: asked.append(request.full_path))

    @app.get("/v1/species/suggest")
    def taxa():
        """gbif/gbif-api, NameUsageSuggestResult: a bare list, matched by the start of the name."""
        return jsonify([MOSS] if MOSS["canonicalName"].lower().startswith(request.args["q"].lower()) else [])

    @app.get("/v3.0/expanded-search/")
    def people():
        """ORCID's search tutorial: a Solr query, XML unless JSON is asked for, and null for no result."""
        if request.headers["Accept"] != "application/json":
            return "<expanded-search/>"
        known = {"orcid:0000-0002-1825-0097", "given-and-family-names:josiah", "given-and-family-names:carberry"}
        found = set(request.args["q"].split(" AND ")) <= known
        return {"expanded-result": [CARBERRY] if found else None, "num-found": int(found)}

    @app.get("/v2/organizations")
    def organisations():
        """ror-community/ror-api, rorapi/common/queries.py: any other parameter is refused."""
        if set(request.args) - {"query", "page", "filter", "query.advanced", "all_status"}:
            abort(400)
        items = [NSF] if "science" in request.args["query"] else []
        return {"number_of_results": len(items), "items": items}

    return app


@contextmanager
def running_directories():
    """Yields the settings that switch the look-ups on, as environment variables, and the list of calls."""
    asked = []
    server = make_server("127.0.0.1", 0, _app(asked), threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    versions = {"GBIF": "v1", "ORCID": "v3.0", "ROR": "v2"}
    try:
        yield {f"DATASTAR_{name}_URL": f"http://127.0.0.1:{server.port}/{v}" for name, v in versions.items()}, asked
    finally:
        server.shutdown()
