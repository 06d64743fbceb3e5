"""network/outlines.geojson: the user's own outlines, each matched to a place of the network."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from dagster_project.errors import UsageError

OUTLINES_FILE = "outlines.geojson"
Ring = list[tuple[float, float]]
_REMEDY = "Save it as GeoJSON, with polygons in degrees of longitude and latitude (WGS 84, or EPSG:4326)."


class _Feature(NamedTuple):
    labels: dict[str, str]
    rings: list[Ring]


def own_outlines(path: Path, place_of: Callable[[str], str | None]) -> dict[str, list[Ring]]:
    """The rings of each place that the file draws. Raises UsageError if it cannot be read.

    Features are matched by the property that names the most places. Those of one place are joined.
    """
    try:
        features = _features(path.read_bytes())
    except OSError as error:
        raise UsageError(f"{path.name} cannot be opened: {error.strerror or error}.") from None
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError) as error:
        cause = error if isinstance(error, ValueError) else "it is not laid out as GeoJSON"
        raise UsageError(f"{path.name} cannot be read: {cause}. {_REMEDY}") from None
    by_property: dict[str, dict[str, list[_Feature]]] = defaultdict(lambda: defaultdict(list))
    for feature in features:
        for name, label in feature.labels.items():
            if place := place_of(label):
                by_property[name][place].append(feature)

    def merit(found: dict[str, list[_Feature]]) -> tuple[int, int]:
        """In a file of the whole country, a name fits many states' counties and a code only one."""
        return len(found), -sum(map(len, found.values()))

    best = max(by_property.values(), key=merit, default={})
    return {place: _joined(own) for place, own in best.items()}


@lru_cache(maxsize=1)
def _features(content: bytes) -> list[_Feature]:
    try:
        read = json.loads(content)
    except UnicodeDecodeError:
        read = json.loads(content.decode("cp1252", errors="replace"))
    features = []
    for feature in [read] if read["type"] == "Feature" else read["features"]:
        labels = {"": feature.get("id")} | (feature.get("properties") or {})
        texts = {name: str(label) for name, label in labels.items() if type(label) in (str, int, float)}
        if rings := list(_rings(feature.get("geometry") or {})):
            features.append(_Feature(texts, rings))
    if not features:
        raise ValueError("it has no polygons")
    return features


def _rings(geometry: dict[str, Any]) -> Iterator[Ring]:
    """Closed rings, land clockwise and holes the other way, however the file winds them."""
    for part in geometry.get("geometries", ()):
        yield from _rings(part)
    points = geometry.get("coordinates", [])
    for polygon in {"Polygon": [points], "MultiPolygon": points}.get(geometry.get("type", ""), []):
        for index, corners in enumerate(polygon):
            ring = [(round(float(x), 6), round(float(y), 6)) for x, y, *_ in [*corners, *corners[:1]]]
            if not all(abs(x) <= 360 and abs(y) <= 90 for x, y in ring):
                raise ValueError("its coordinates are not degrees of longitude and latitude")
            ring = ring[:1] + [end for start, end in pairwise(ring) if end != start]
            clockwise = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise(ring)) < 0
            if len(ring) > 3:
                yield ring if clockwise == (index == 0) else ring[::-1]


def _joined(features: list[_Feature]) -> list[Ring]:
    """The features' rings, less the borders that they share, which run once in each direction."""
    if len(features) == 1:
        return features[0].rings
    edges = Counter(edge for feature in features for ring in feature.rings for edge in pairwise(ring))
    onward: dict[tuple[float, float], Ring] = defaultdict(list)
    for (start, end), count in edges.items():
        onward[start] += [end] * (count - edges[end, start])
    rings = []
    for start in list(onward):
        while onward[start]:
            ring = [start, onward[start].pop()]
            while ring[-1] != start:
                ring.append(onward[ring[-1]].pop())
            rings.append(ring)
    return rings
