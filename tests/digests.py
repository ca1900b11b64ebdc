"""Digests, by which tests pin the bits of a seed's numbers."""

import hashlib


def digest(*parts, length=32):
    """Return the first hexadecimal digits of the SHA-256 of some arrays or byte strings."""
    data = b"".join(part if isinstance(part, bytes) else part.tobytes() for part in parts)
    return hashlib.sha256(data).hexdigest()[:length]
