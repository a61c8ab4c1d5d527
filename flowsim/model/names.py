"""When two names are the same name."""

import unicodedata


def name_key(name: str) -> str:
    """Letter case, stray spaces and the way an accent is encoded make no difference."""
    return " ".join((name if name.isascii() else unicodedata.normalize("NFC", name)).lower().split())
