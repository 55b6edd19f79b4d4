"""The ways in which an OpenAPI schema can break a program written against an older one."""

import math

LEAST = ("minimum", "exclusiveMinimum", "minItems", "minLength", "minProperties")
MOST = ("maximum", "exclusiveMaximum", "maxItems", "maxLength", "maxProperties")


def breaks(old, new):
    found = []
    for path, operations in old["paths"].items():
        for method, operation in operations.items():
            place, now = f"{method.upper()} {path}", new["paths"].get(path, {}).get(method)
            if now is None:
                found.append(f"{place} is gone")
            else:
                found += _operation(_inlined(operation, old), _inlined(now, new), place)
    return found


def _inlined(node, schema):
    if isinstance(node, list):
        return [_inlined(item, schema) for item in node]
    if not isinstance(node, dict):
        return node
    own = {key: _inlined(value, schema) for key, value in node.items() if key != "$ref"}
    if "$ref" in node:
        return _inlined(schema["components"]["schemas"][node["$ref"].split("/")[-1]], schema) | own
    return own


def _operation(old, new, place):
    if old["operationId"] != new["operationId"]:
        yield f"{place} has another operationId"
    yield from _schema(_parameters(old), _parameters(new), f"{place} parameters", sent=True)
    bodies = old.get("requestBody", {}), new.get("requestBody", {})
    yield from _content(*bodies, f"{place} body", sent=True)
    for status, response in old["responses"].items():
        if status in new["responses"]:
            yield from _content(response, new["responses"][status], f"{place} {status}", sent=False)
        elif status.startswith("2"):
            yield f"{place} {status} is gone"


def _parameters(operation):
    listed = {f"{p['in']}:{p['name']}": p for p in operation.get("parameters", [])}
    return {
        "properties": {name: p["schema"] for name, p in listed.items()},
        "required": [name for name, p in listed.items() if p.get("required")],
    }


def _content(old, new, place, sent):
    for kind, media in old.get("content", {}).items():
        if (now := new.get("content", {}).get(kind)) is None:
            yield f"{place} as {kind} is gone"
        else:
            yield from _schema(media.get("schema", {}), now.get("schema", {}), place, sent)


def _schema(old, new, place, sent):
    """What was sent must still be taken, and what comes back must still be what was promised."""
    if sent and "default" in old and old["default"] != new.get("default"):
        yield f"{place} has another default"
    olds, news = old.get("anyOf", [old]), new.get("anyOf", [new])
    if "discriminator" in old and not sent:  # a later release may add calculations
        news = [one for one in news if _calculation(one) in map(_calculation, olds)]
    for one in olds if sent else news:
        pairs = [(one, other) for other in news] if sent else [(other, one) for other in olds]
        alike = [(a, b) for a, b in pairs if _holds(*((b, a) if sent else (a, b)))]
        faults = (list(_alternative(a, b, place, sent)) for a, b in alike)
        yield from min(faults, key=len, default=[f"{place} has another type"])


def _calculation(schema):
    return schema["properties"]["calculation"]["const"]


def _holds(wide, narrow):
    types = wide.get("type"), narrow.get("type")
    return types[0] in (None, types[1]) or types == ("number", "integer")


def _choices(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _alternative(old, new, place, sent):
    narrow, wide = (old, new) if sent else (new, old)
    if _choices(wide) and not set(_choices(narrow) or [...]) <= set(_choices(wide)):
        yield f"{place} has other choices"
    for name in set(wide.get("required", [])) - set(narrow.get("required", [])):
        yield f"{place}.{name} {'is now required' if sent else 'may be absent'}"
    if sent and (
        any(new.get(key, -math.inf) > old.get(key, -math.inf) for key in LEAST)
        or any(new.get(key, math.inf) < old.get(key, math.inf) for key in MOST)
        or new.get("pattern") not in (None, old.get("pattern"))
    ):
        yield f"{place} has a narrower range"
    parts = _parts(new)
    for name, part in _parts(old).items():
        if name in parts:
            yield from _schema(part, parts[name], f"{place}.{name}", sent)
        else:
            yield f"{place}.{name} is gone"


def _parts(schema):
    inner = {key: schema.get(key) for key in ("items", "additionalProperties")}
    inner |= dict(enumerate(schema.get("prefixItems", []))) | schema.get("properties", {})
    return {name: part for name, part in inner.items() if isinstance(part, dict)}
