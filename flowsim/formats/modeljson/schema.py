"""The JSON Schema of a model file, for editors."""

from __future__ import annotations

import json
from typing import Any

from flowsim.model import Document


def schema_text() -> str:
    schema = Document.model_json_schema()
    parts = schema["$defs"]
    for part in [schema, *parts.values()]:
        part |= {"additionalProperties": False, "patternProperties": {"^_": {}}}
        for key in part["properties"].values():
            _tidy(key, parts)
    for choice in schema["properties"]["elements"]["items"]["oneOf"]:
        element = parts[choice["$ref"].rpartition("/")[2]]
        element["required"] = ["type", *element.get("required", ())]
    del schema["properties"]["elements"]["items"]["discriminator"]  # OpenAPI's keyword, not JSON Schema's
    schema["properties"]["$schema"] = {"type": "string", "description": "Where an editor finds this schema."}
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    about = {"title": "flowsim model", "description": "ModelJSON with flowsim's extensions, format version 1."}
    return json.dumps(head | about | schema | about | {"required": ["elements"]}, indent=2)


def _tidy(key: dict[str, Any], parts: dict[str, Any]) -> None:
    """Drop what pydantic says about the Python classes rather than about the file."""
    key.pop("title", None)
    if "$ref" in key or key.get("default") is None:
        key.pop("default", None)
    if "const" in key and "description" not in key:
        key["description"] = "The kind of element."
    if "$ref" in key and "description" not in key:
        key["description"] = parts[key["$ref"].rpartition("/")[2]].get("description", "What decides its value.")
