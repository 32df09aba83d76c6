"""Find the results in a TOML or JSON document, and lay them out as long tables."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from coils import InputError, limits
from coils.files.text import InputTable
from coils.files.text.problems import Problems, listing, quote
from coils.files.text.records import Record, is_quantity, records_in, tabulate
from coils.files.text.titles import column_of
from compare.claims.headings import RESULTS, expression_in, field_role_of, is_frequency, role_of
from compare.claims.labels import Labels


def tables_of(
    source: str, document: Any, labels: Labels, frequency: float | None, problems: Problems
) -> list[InputTable]:
    walk = _Walk(source, labels, problems)
    found = walk.tables(walk.joined(document, bool(frequency), False), "", "value", {})
    tables = [tabulate(source, rows, labels.knows) for rows in found]
    if not tables:
        raise InputError(
            'no results found; write {"names": [...], "inductance": [[...]], "unit": "mH"}, '
            'or a list such as [{"name": "A", "axial_force": 1.5}]'
        )
    if walk.ignored:
        problems.notice(source, f"unknown keys are not judged: {listing(walk.ignored)}")
    return tables


class _Walk:
    def __init__(self, source: str, labels: Labels, problems: Problems) -> None:
        self.source, self.labels, self.problems = source, labels, problems
        self.ignored: list[str] = []

    def joined(self, node: Any, is_harmonic: bool, is_complex: bool) -> Any:
        """The document with each [re, im] under a complex quantity as one cell of text."""
        if isinstance(node, list):
            if is_complex and len(node) == 2 and all(type(x) in (int, Decimal) for x in node):
                return f"{node[0]}{node[1]:+}j"
            return [self.joined(item, is_harmonic, is_complex) for item in node]
        if not isinstance(node, dict):
            return node
        is_harmonic = is_harmonic or any(node[key] is not None for key in self._frequencies(node))

        def holds_complex(key: str) -> bool:
            role = self._role(key)
            role = self._role(str(node.get("quantity", ""))) if role == "value" else role
            field = field_role_of(column_of(0, key, self.labels.knows).name)
            if role == "impedance" and field and any(map(field_role_of, set(node) - {key})):
                return False  # the z of a point
            if role == "expression":
                return is_harmonic
            if role in RESULTS:
                return "impedance" in role or (is_harmonic and "flux" in role)
            return is_complex or (is_harmonic and field not in (None, "r", "b"))

        return {
            key: self.joined(child, is_harmonic, holds_complex(key)) for key, child in node.items()
        }

    def tables(
        self, node: Any, path: str, title: str, context: Record
    ) -> Iterator[list[tuple[str, Record]]]:
        """`title` is the nearest key that names a quantity; `context` has names and a unit."""
        if self._is_keyed_by_part(node):
            rows = self._keyed(node, path, title)
        elif (records := records_in(node)) and "index" not in node:
            rows = [
                (f"{path or 'entry'} {n}", self._flat(record, title))
                for n, record in enumerate(records, 1)
            ]
        elif isinstance(node, dict) and not is_quantity(node):
            yield from self._members(node, path, title, context)
            return
        elif isinstance(node, list):
            rows = self._array(node, path, title, context)
        else:
            rows = [(path, {title: node})]
        limits.check_limit(len(rows), limits.MAX_TABLE_ROWS, "results")
        unit = context.get("unit")
        if isinstance(unit, dict):
            unit = next(
                (u for key, u in unit.items() if self._role(key) == self._role(title)), None
            )
        if unit and not any(self._role(key) == "unit" for _, record in rows[:1] for key in record):
            rows = [(place, record | {"unit": unit}) for place, record in rows]
        if rows:
            yield [(place, context.get("frequency", {}) | record) for place, record in rows]

    def _members(
        self, node: Record, path: str, title: str, context: Record
    ) -> Iterator[list[tuple[str, Record]]]:
        context = dict(context)
        results = {}
        lists = {key: child for key, child in node.items() if isinstance(child, list)}
        if any(map(field_role_of, lists)) and len(lists) < len(node) and records_in(lists):
            node = {key: node[key] for key in node.keys() - lists} | {"data": lists}
        for key, child in node.items():
            role = self._role(key)
            if key in self._frequencies(node):
                context["frequency"] = {} if child is None else {key: child}
            elif key == "geometry":  # as in the documents that coilcheck itself writes
                continue
            elif role == "unit":
                context["unit"] = child
            elif (role in ("part", "circuit") or key == "columns") and _is_flat_list(child):
                context["columns" if key == "columns" else "names"] = child
            elif key == "quantity" and isinstance(child, str):
                title = child
            elif (
                role in (*RESULTS, "expression", "value")
                or key in ("matrix", "data")
                or records_in(child)
            ):
                results[key] = child
            elif isinstance(child, list | dict):
                self.ignored.append(quote(key))
        for key, child in results.items():
            named = key if self._role(key) in (*RESULTS, "expression") else title
            yield from self.tables(child, f"{path}.{key}" if path else key, named, context)

    def _is_keyed_by_part(self, node: Any) -> bool:
        if not isinstance(node, dict) or any(isinstance(child, list) for child in node.values()):
            return False
        return any(map(self.labels.is_name, node))

    def _keyed(self, node: Record, path: str, title: str) -> list[tuple[str, Record]]:
        """{"A": 1.5}, {"A": {"B": 1.5}} or {"A": {"axial_force": 1.5}}."""
        rows: list[tuple[str, Record]] = []
        for name, child in node.items():
            place = f"{path} {quote(name)}".strip()
            if not isinstance(child, dict) or is_quantity(child):
                rows.append((place, {"part_a": name, title: child}))
            elif self._is_keyed_by_part(child):
                rows += [
                    (f"{place} {quote(other)}", {"part_a": name, "part_b": other, title: value})
                    for other, value in child.items()
                ]
            else:
                rows.append((place, {"part_a": name} | child))
        return rows

    def _array(
        self, node: list[Any], path: str, title: str, context: Record
    ) -> list[tuple[str, Record]]:
        names = context.get("names") or context.get("columns")
        if names is None:
            orders = self.labels.orders
            order = next((each for each in orders if len(each) == len(node)), orders[0])
            names = [self.labels.labels[index] for index in order]
            self.problems.assume(
                self.source, f"values without names are taken in the order {listing(names)}"
            )
        others = context.get("columns") or names
        ragged = any(isinstance(row, list) and len(row) != len(others) for row in node)
        if len(node) != len(names) or ragged:
            raise InputError(
                f"key {quote(path)} does not have an entry for each of {len(names)} parts"
            )
        limits.check_limit(len(names), limits.MAX_FEM_PARTS, "parts")
        limits.check_limit(len(others), limits.MAX_FEM_PARTS, "parts")
        rows: list[tuple[str, Record]] = []
        for i, (name, row) in enumerate(zip(names, node, strict=True)):
            if isinstance(row, list):
                rows += [
                    (f"{path}[{i}][{j}]", {"part_a": name, "part_b": others[j], title: value})
                    for j, value in enumerate(row)
                ]
            else:
                rows.append((f"{path}[{i}]", {"part_a": name, title: row}))
        return rows

    def _flat(self, record: Record, title: str) -> Record:
        """With {"parts": ["A", "B"]} as two keys, and "value" under the name of its quantity."""
        flat: Record = {}
        for key, value in record.items():
            if self._role(key) == "part" and _is_flat_list(value):
                flat |= dict(
                    zip(("part_a", "part_b"), value if len(value) <= 2 else (), strict=False)
                )
            else:
                flat[title if key == "value" and title not in record else key] = value
        return flat

    def _role(self, key: str) -> str | None:
        name = column_of(0, key, self.labels.knows).name
        is_asked = any(expression_in(each, self.labels.is_name) for each in (key, name))
        return "expression" if is_asked else role_of(name)

    def _frequencies(self, node: Record) -> list[str]:
        columns = (column_of(0, key, is_frequency) for key in node)
        return [column.title for column in columns if is_frequency(column.name, column.unit)]


def _is_flat_list(node: Any) -> bool:
    return isinstance(node, list) and all(isinstance(item, str | int) for item in node)
