"""Lists what blocks each place after each statement.

pcg analyze --format json FILE | python3 spec/blockers.py
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]
State = dict[str, dict[int, Any]]

PHASES = ("pre_operands", "post_operands", "pre_main", "post_main")


def apply(state: State, changes: Json) -> None:
    """Changes the two maps that this client needs."""
    for name, entries in state.items():
        for key, value in changes.get(name, []):
            if value is None:
                del entries[key]
            else:
                entries[key] = value


def states(graph: Json) -> Iterator[tuple[str, Json, State]]:
    """Each statement that a path reaches, with its location and the state after it."""
    called: State = {"edges": {}, "capabilities": {}}
    apply(called, graph["entry"])
    pending = [(0, called)]
    while pending:
        number, before = pending.pop()
        block = graph["blocks"][number]
        state = {name: dict(entries) for name, entries in before.items()}
        apply(state, block["start"])
        for index, statement in enumerate(block["statements"]):
            for phase in PHASES:
                for action in statement.get(phase, []):
                    apply(state, action["effect"])
            yield f"{block['name']}[{index}]", statement, state
        for way in reversed(block["exits"]):
            if graph["blocks"][way["to"]]["predecessors"][:1] == [number]:
                pending.append((way["to"], state))


def capability(graph: Json, state: State, place: int | None) -> str:
    while place is not None and place not in state["capabilities"]:
        place = graph["places"][place].get("parent")
    return "none" if place is None else str(state["capabilities"][place])


def blockers(graph: Json, state: State) -> dict[int, list[str]]:
    """For each current place, the edges that block it directly."""
    found: dict[int, list[str]] = {}
    for number, condition in sorted(state["edges"].items()):
        edge = graph["edges"][number]
        targets = ", ".join(graph["nodes"][node]["text"] for node in edge["targets"])
        paths = "" if condition == 0 else ", on some paths"
        for node in (graph["nodes"][blocked] for blocked in edge["blocked"]):
            if "region" not in node and "label" not in node and node["base"] == "place":
                text = f"{targets} ({edge['kind']}{paths})"
                found.setdefault(node["place"], []).append(text)
    return found


def report(path: str, function: Json) -> None:
    print(f"fn {function['name']}: {function['status']}")
    if "graph" not in function:
        return
    graph = function["graph"]
    for location, statement, state in states(graph):
        blocked = sorted(blockers(graph, state).items())
        if blocked:
            line = statement["span"]["start"]["line"]
            print(f"  {path}:{line}: after {location} {statement['text']}")
        for place, edges in blocked:
            name, held = graph["places"][place]["text"], capability(graph, state, place)
            print(f"    {name}: {held}, blocked by {'; '.join(edges)}")


def main() -> None:
    document = json.load(sys.stdin.buffer)
    if document["format_version"] != 1:
        sys.exit(f"cannot read format_version {document['format_version']}")
    for file in document["files"]:
        for function in file["functions"]:
            report(file["path"], function)


if __name__ == "__main__":
    main()
