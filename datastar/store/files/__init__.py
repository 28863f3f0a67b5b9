"""Where uploaded files are kept: a folder, or Fedora 6. Both are addressed by SHA-256."""

from pathlib import Path

from datastar.store.files.base import FileStore, Fixity, Stored, Upload, identifier
from datastar.store.files.folder import FolderStore

__all__ = ["FileStore", "Fixity", "Stored", "Upload", "identifier", "open_file_store"]


def open_file_store(folder: Path, fedora_url: str, proxy: str = "") -> FileStore:
    """Fedora if there is a URL, else the folder. With Fedora the folder holds files in transit only."""
    if not fedora_url:
        return FolderStore(folder)
    from datastar.store.files.fedora import FedoraStore  # Its HTTP client is slow to import.

    return FedoraStore(folder, fedora_url, proxy)
