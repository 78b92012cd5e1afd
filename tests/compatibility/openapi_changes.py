"""The changes between two OpenAPI documents that would break a caller of the older one."""

import math
import re

_PROSE = {"title", "description", "examples", "deprecated", "discriminator"}
_LOWER_SIZES, _UPPER_SIZES = ("minLength", "minItems", "minProperties"), ("maxLength", "maxItems", "maxProperties")
_UNDERSTOOD = {
    *("type", "default", "enum", "const", "pattern", "properties", "required", "additionalProperties", "propertyNames"),
    *("items", "prefixItems", "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"),
    *_LOWER_SIZES,
    *_UPPER_SIZES,
    *_PROSE,
}


def incompatible_changes(old, new):
    """A sentence for each. A named schema is reported once as an input and once as an answer, at its first use."""
    comparison = _Comparison(old, new)
    kept = []
    for path, operations in old["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            if successor := new["paths"].get(path, {}).get(method):
                kept.append((route, operation, successor))
            else:
                comparison.report(route, "removed")
    for pair in kept:
        comparison.inputs(*pair)
    for pair in kept:
        comparison.answers(*pair)
    return comparison.found


class _Comparison:
    def __init__(self, old, new):
        self._old, self._new = old, new
        self._seen, self._input_names = set(), set()
        self.found = []

    def report(self, where, change):
        self.found.append(f"{where}: {change}")

    def inputs(self, route, old, new):
        if old.get("operationId") != new.get("operationId"):
            self.report(route, "operationId changed, which renames the method in generated clients")
        if any(way not in new.get("security", [{}]) for way in old.get("security", [{}])):
            self.report(route, "a way to authenticate was removed")
        for place in ("path", "query", "header", "cookie"):
            self._schemas(f"{route} {place}", _parameters(old, place), _parameters(new, place), is_input=True)
        old_body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            self.report(f"{route} body", "now required")
        self._contents(f"{route} body", old_body, new_body, is_input=True)

    def answers(self, route, old, new):
        for status, response in old["responses"].items():
            if status in new["responses"]:
                self._contents(f"{route} {status}", response, new["responses"][status], is_input=False)
            else:
                self.report(f"{route} {status}", "removed")

    def _contents(self, where, old, new, is_input):
        for media_type, content in old.get("content", {}).items():
            if (successor := new.get("content", {}).get(media_type)) is None:
                self.report(where, f"{media_type} removed")
            else:
                self._schemas(where, content.get("schema", {}), successor.get("schema", {}), is_input)

    def _schemas(self, where, old, new, is_input, is_echo=False):
        """An echo is an input that an answer repeats. It may widen, because the caller chose its values."""
        before, after = _alternatives(old, self._old), _alternatives(new, self._new)
        if not is_input and not is_echo:
            kinds = {each.get("type") for _, each in before}
            if None not in kinds:
                for kind in sorted({each.get("type", "anything") for _, each in after} - kinds):
                    self.report(where, f"may now be {kind}")
        for name, each in before:
            matches = [pair for pair in after if _stands_for(pair[1], each)]
            if not matches:
                self.report(where, f"{_tag(each) or each.get('type', 'anything')} removed")
                continue
            if len(matches) > 1:
                matches = [pair for pair in matches if pair[0] == name or pair[1] == each] or matches
            new_name, successor = matches[0]
            if name and new_name:
                if (name, new_name, is_input) in self._seen:
                    continue
                self._seen.add((name, new_name, is_input))
            if is_input and name:
                self._input_names.add(name)
            self._alike(where, each, successor, is_input, is_echo or name in self._input_names)

    def _alike(self, where, old, new, is_input, is_echo):
        for change in _lost_values(old, new) + (_narrowings(old, new) if is_input else []):
            self.report(where, change)
        self._fields(where, old, new, is_input, is_echo)
        for key in ("items", "additionalProperties", "propertyNames"):
            before, after = old.get(key, True), new.get(key, True)
            if before is not False and after is False and is_input:
                self.report(where, f"{key} no longer allowed")
            elif before is not False and after is not False and not (before is after is True):
                self._schemas(f"{where}.*", _as_schema(before), _as_schema(after), is_input, is_echo)
        before, after = old.get("prefixItems", []), new.get("prefixItems", [])
        if len(before) != len(after):
            self.report(where, "length changed")
        for number, pair in enumerate(zip(before, after, strict=False)):
            self._schemas(f"{where}.{number}", *pair, is_input, is_echo)

    def _fields(self, where, old, new, is_input, is_echo):
        was_required, is_required = set(old.get("required", ())), set(new.get("required", ()))
        for name, field in old.get("properties", {}).items():
            here, successor = f"{where}.{name}", new.get("properties", {}).get(name)
            if successor is None:
                self.report(here, "removed")
                continue
            if is_input and name not in was_required | is_required:
                known = {key for _, each in _alternatives(field, self._old) for key in each.get("properties", ())}
                if not _same_default(field.get("default"), successor.get("default"), known):
                    self.report(here, f"default changed from {field.get('default')} to {successor.get('default')}")
            if not is_input and not is_echo and name in was_required - is_required:
                self.report(here, "may now be absent")
            self._schemas(here, field, successor, is_input, is_echo)
        for name in sorted(is_required - was_required) if is_input else ():
            self.report(f"{where}.{name}", "now required")


def _parameters(operation, place):
    """As the schema of one object."""
    chosen = [each for each in operation.get("parameters", ()) if each["in"] == place]
    return {
        "type": "object",
        "properties": {each["name"]: each["schema"] for each in chosen},
        "required": [each["name"] for each in chosen if each.get("required")],
    }


def _as_schema(value):
    return {} if value is True else value


def _alternatives(schema, document, name=None):
    """(name, schema) for each member of a union, with references followed."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _alternatives(document["components"]["schemas"][name], document, name)
    if members := schema.get("anyOf") or schema.get("oneOf"):
        return [pair for member in members for pair in _alternatives(member, document)]
    return [(name, schema)]


def _tag(schema):
    return schema.get("properties", {}).get("type", {}).get("const")


def _stands_for(new, old):
    kinds = (old.get("type"), new.get("type"))
    fits = kinds[0] == kinds[1] or kinds[1] is None or kinds == ("integer", "number")
    return fits and (_tag(old) == _tag(new) or None in (_tag(old), _tag(new)))


def _values(schema):
    """None if they are not listed."""
    if "const" in schema:
        return [schema["const"]]
    if words := re.fullmatch(r"\^\(([\w|]+)\)\$", schema.get("pattern", "")):
        return words[1].split("|")
    return schema.get("enum")


def _lost_values(old, new):
    before, after = _values(old), _values(new)
    return [f"value {value!r} removed" for value in before or () if after is not None and value not in after]


def _narrowings(old, new):
    changes = []
    if _values(new) is not None:
        changes += ["now limited to listed values"] if _values(old) is None else []
    elif "pattern" in new and new["pattern"] != old.get("pattern"):
        changes.append("pattern changed")
    if _bound(new, "minimum", "exclusiveMinimum", 1) > _bound(old, "minimum", "exclusiveMinimum", 1):
        changes.append("minimum raised")
    if _bound(new, "maximum", "exclusiveMaximum", -1) > _bound(old, "maximum", "exclusiveMaximum", -1):
        changes.append("maximum lowered")
    changes += [f"{key} raised" for key in _LOWER_SIZES if new.get(key, 0) > old.get(key, 0)]
    changes += [f"{key} lowered" for key in _UPPER_SIZES if new.get(key, math.inf) < old.get(key, math.inf)]
    # Any other rule may narrow, for all that is known here.
    return changes + [f"{key} changed" for key in sorted(new.keys() - _UNDERSTOOD) if new[key] != old.get(key)]


def _bound(schema, inclusive, exclusive, sign):
    """The greater, the tighter."""
    bounds = [(sign * schema[key], key == exclusive) for key in (inclusive, exclusive) if key in schema]
    return max(bounds, default=(-math.inf, False))


def _same_default(old, new, known_fields):
    """A default object may gain the default of a field that did not exist."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_same_default(old.get(key), new.get(key), set()) for key in old.keys() | known_fields)
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return all(_same_default(*pair, set()) for pair in zip(old, new, strict=True))
    return old == new
