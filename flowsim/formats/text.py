"""The one way in for every file: a size limit, clear errors, and text however it was saved."""

from __future__ import annotations

import codecs
import os
import re
import warnings

from flowsim import limits
from flowsim.errors import FlowsimError, FlowsimWarning

FilePath = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_XML_DECLARATION = re.compile(rb"""\s{0,99}<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""")
_ACCENTED_WORD = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")
_FENCE = re.compile(r"(\s*+)```\w*+ *+(?=\n)")
_NAME_THE_ENCODING = "name its encoding with --encoding (in Python, encoding=), or save the file as UTF-8."
_SAMPLE = 4096
_MOST_WORDS = 100_000


def read_bytes(path: FilePath) -> bytes:
    file, limit = os.fspath(path), limits.FILE_BYTES
    if os.path.isdir(file):
        raise FlowsimError("this is a folder, not a file", file=file)
    data, most = bytearray(), limit.value
    try:
        with open(file, "rb") as stream:
            while len(data) <= most and (block := stream.read(1 << 20)):  # a pipe does not tell its size
                data += block
    except FileNotFoundError:
        raise FlowsimError("there is no such file", file=file) from None
    except (OSError, ValueError) as error:
        raise FlowsimError(f"cannot read this file: {getattr(error, 'strerror', None) or error}", file=file) from None
    if len(data) > most:
        raise limit.exceeded().locate(file=file)
    return bytes(data)


def decode(data: bytes, file: str | None = None, encoding: str | None = None) -> str:
    """Text with `\\n` line ends.

    `encoding` is for a file that has no byte-order mark and is not UTF-8, so one flag serves all of a command's files.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding and not marked:
        _decode_as(b"\0" * 4, encoding, file)  # a misspelt name is an error even where it is not needed
    encoding = marked or ("utf-8" if encoding and _is_utf8(data) else encoding) or _unmarked_utf16(data)
    if encoding is None and b"\0" in data:
        raise _not_text(file)
    text = _decode_as(data, encoding, file) if encoding else _decode_unmarked(data, file)
    if "\0" in text:
        raise _not_text(file)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _without_fence(text.lstrip("\ufeff").rstrip("\x1a"))  # DOS programs end a file with Ctrl-Z


def xml_weight(text: str) -> int:
    """What some XML counts for against `limits.FILE_VALUES`: a tag costs far more to read than a number."""
    return 5 * (text.count("<") - text.count("</"))


def _without_fence(text: str) -> str:
    """Text pasted from a chat or a Markdown page comes between two lines of backticks. Line numbers are kept."""
    opening = _FENCE.match(text)
    if not opening or not text.rstrip().endswith("\n```"):
        return text
    return opening[1] + text[opening.end() :].rstrip().removesuffix("```")


def _not_text(file: str | None) -> FlowsimError:
    return FlowsimError("this is not a text file", file=file, hint=f"If it is, {_NAME_THE_ENCODING}")


def _decode_as(data: bytes, encoding: str, file: str | None) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FlowsimError(
            f"line {line} is not {encoding} text", file=file, hint=f"Please {_NAME_THE_ENCODING}"
        ) from None
    except (LookupError, ValueError):
        hint = "Common ones are utf-8, utf-16, cp1252 (Western Windows), cp1250, cp1251, shift_jis and gbk."
        raise FlowsimError(f'there is no text encoding named "{encoding}"', file=file, hint=hint) from None


def _is_utf8(data: bytes) -> bool:
    return b"\0" not in data and len(data.decode("utf-8", "ignore").encode()) == len(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits, punctuation and line ends give UTF-16 away in any script: one byte of each is zero."""
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if len(data) % 2 or max(even, odd) <= max(4 * min(even, odd), min(len(data), _SAMPLE) // 20):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_unmarked(data: bytes, file: str | None) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        declared = _XML_DECLARATION.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _decode_as(data, declared[1].decode(), file)
    if (text := _nearly_utf8(data, file)) is not None:
        return text
    encoding = _guess_code_page(data)
    if encoding is None:
        raise FlowsimError("the text is not UTF-8", file=file, hint=f"Please {_NAME_THE_ENCODING}")
    text = _decode_as(data, encoding, file)
    first = re.search(r"[^\x00-\x7f]", text)
    example = first and _ACCENTED_WORD.search(text, max(0, first.start() - 20))
    guess = f"{encoding}, which gives {example[0]!r}" if example else encoding
    message = f"{file}: the text is not UTF-8 and was read as {guess}. If that is wrong, {_NAME_THE_ENCODING}"
    warnings.warn(message, FlowsimWarning, stacklevel=2)
    return text


def _nearly_utf8(data: bytes, file: str | None) -> str | None:
    """UTF-8 with a few Windows characters pasted in. Reading it all by a code page would garble the rest."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(text) - len(data.decode("utf-8", "ignore"))
    if len(text) - len(data.decode("ascii", "ignore")) - strays <= strays:
        return None
    line = text.count("\n", 0, next(re.finditer("[\udc80-\udcff]", text)).start()) + 1
    message = f"{file}: line {line} has a byte that is not UTF-8; such bytes were read as cp1252"
    warnings.warn(f"{message}. If that is wrong, {_NAME_THE_ENCODING}", FlowsimWarning, stacklevel=2)
    return text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})


def _guess_code_page(data: bytes) -> str | None:
    """Western text has an accent here and there, too little for statistics; other scripts have whole words."""
    whole_words = re.search(rb"[\x80-\xff]{4}", data)
    if not whole_words and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):  # the bytes that cp1252 lacks
        return "cp1252"
    from charset_normalizer import from_bytes

    start = max(0, next(re.finditer(rb"[\x80-\xff]", data)).start() - 20)
    pieces = re.split(rb"""[\s"<>,;=]+""", data[start:], maxsplit=_MOST_WORDS)[:_MOST_WORDS]
    words = b" ".join(word for word in pieces if not word.isascii())
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None
