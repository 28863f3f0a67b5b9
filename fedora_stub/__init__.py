"""A small server for the part of the Fedora 6 API that DataStaR uses: binaries, digests, ranges and tombstones.

Where its rules are from, in fcrepo/fcrepo unless another repository is named:
- PUT, digests, and 409 for a ghost node: fcrepo-http-api, FedoraLdp.java, and GhostNodeExceptionMapper.java
- Want-Digest and ranges: fcrepo-http-api, ContentExposingResource.java
- fcr:fixity: fcrepo-http-api, FedoraFixity.java; fcr:tombstone: FedoraTombstones.java
- Bytes whose digest an object already has are not written again: OCFL/ocfl-java, InventoryUpdater.java
"""
