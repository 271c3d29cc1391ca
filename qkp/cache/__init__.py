"""Hashes of code, and the folder on disk that keeps what was made from it."""

from qkp.cache.digest import Source, digest_of, our_source, reached, source_digest
from qkp.cache.outline import outline
from qkp.cache.store import cache_root, load, locked, store

__all__ = [
    "Source",
    "cache_root",
    "digest_of",
    "load",
    "locked",
    "our_source",
    "outline",
    "reached",
    "source_digest",
    "store",
]
