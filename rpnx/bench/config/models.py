"""An entry of a config's `models`: a family, files or a glob."""

from __future__ import annotations

import glob
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, get_args

from rpnx.bench.config.fields import entries, located, name_in, one_or_more, path_in
from rpnx.bench.experiment import Instance
from rpnx.frontends.families import FAMILIES
from rpnx.frontends.loading import load
from rpnx.frontends.reading.yaml_nodes import Node
from rpnx.ir.errors import suggestion
from rpnx.ir.model import CapacityRule, Model, Parameters, SurplusRule

_READING = ("parameters", "capacity", "surplus", "net")
_KEYS_OF = {"family": ("sizes",), "files": ("parameter", "sizes", *_READING), "glob": ("rules", *_READING)}
MODEL_KEYS = ("name", *_KEYS_OF, *dict.fromkeys(key for keys in _KEYS_OF.values() for key in keys))

_MOST_SIZES = 10_000
_LARGEST_SIZE = 1_000_000


class Source(NamedTuple):
    instance: Instance
    model: Model
    parameters: Parameters
    """Those that the config's formulas may use."""
    folder: Path | None = None
    """Where its net is."""


def read_models(entry: Node, fields: Mapping[str, Node], folder: Path) -> Iterator[Source]:
    kinds = [kind for kind in _KEYS_OF if kind in fields]
    if len(kinds) != 1:
        raise entry.error(f"each model has exactly one of {', '.join(_KEYS_OF)}")
    for key in MODEL_KEYS:
        if key in fields and key not in ("name", *kinds, *_KEYS_OF[kinds[0]]):
            raise fields[key].error(f"{key!r} does not go with {kinds[0]!r}")
    name = name_in(fields["name"]) if "name" in fields else None
    if "family" in fields:
        return _family(entry, fields, name)
    return _files(entry, fields, name, folder) if "files" in fields else _matches(fields, name, folder)


def _family(entry: Node, fields: Mapping[str, Node], name: str | None) -> Iterator[Source]:
    family = fields["family"].text()
    if family not in FAMILIES:
        raise fields["family"].error(f"there is no family {family!r}{suggestion(family, FAMILIES)}")
    if "sizes" not in fields:
        raise entry.error("a family needs 'sizes', such as [4, 8] or {from: 4, to: 20, step: 2}")
    name = name or family
    for size in _sizes(fields["sizes"]):
        with located(fields["sizes"]):
            model = FAMILIES[family](size)
        yield Source(Instance.of(model, f"{name}-{size}", name, size), model, {"N": size})


def _files(entry: Node, fields: Mapping[str, Node], name: str | None, folder: Path) -> Iterator[Source]:
    paths = [path_in(node, folder) for node in one_or_more(fields["files"], "file")]
    name = name or "+".join(path.resolve().stem for path in paths)
    if ("parameter" in fields) != ("sizes" in fields):
        raise entry.error("'parameter' and 'sizes' go together: the parameter of the model that takes each size")
    for size in _sizes(fields["sizes"]) if "sizes" in fields else [None]:
        parameters = _parameters(fields) | ({} if size is None else {name_in(fields["parameter"]): size})
        with located(entry):
            model = _load(paths, fields, parameters)
        instance = Instance.of(model, name) if size is None else Instance.of(model, f"{name}-{size}", name, size)
        yield Source(instance, model, parameters, _folder_of(paths[0]))


def _matches(fields: Mapping[str, Node], name: str | None, folder: Path) -> Iterator[Source]:
    pattern = name_in(fields["glob"])
    found = [] if "\0" in pattern else sorted(glob.glob(pattern, root_dir=folder, recursive=True))
    if not found:
        raise fields["glob"].error(f"nothing matches {pattern!r}; paths are relative to the config")
    rules = [path_in(node, folder) for node in one_or_more(fields["rules"], "file")] if "rules" in fields else []
    parameters = _parameters(fields)
    for match in map(Path, found):
        with located(fields["glob"]):
            model = _load([folder / match, *rules], fields, parameters)
        # What all matches have in common before the first wildcard tells none of them apart.
        fixed = next((n for n, part in enumerate(Path(pattern).parts) if glob.has_magic(part)), -1)
        title = "/".join([*filter(None, [name]), *match.parts[fixed:]])
        yield Source(Instance.of(model, title), model, parameters, _folder_of(folder / match))


def _folder_of(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _parameters(fields: Mapping[str, Node]) -> dict[str, int]:
    return (
        {key.text(): value.integer() for key, value in fields["parameters"].pairs()} if "parameters" in fields else {}
    )


def _load(paths: list[Path], fields: Mapping[str, Node], parameters: Parameters) -> Model:
    return load(
        paths,
        parameters=parameters,
        capacity=fields["capacity"].choice(get_args(CapacityRule)) if "capacity" in fields else None,
        surplus=fields["surplus"].choice(get_args(SurplusRule)) if "surplus" in fields else None,
        net=fields["net"].text() if "net" in fields else None,
    )


def _sizes(node: Node) -> list[int]:
    if not node.is_mapping:
        return sorted({_size(item) for item in ([node] if node.is_text else entries(node, "size"))})
    fields = node.mapping(("step", "factor"), required=("from", "to"))
    if "step" in fields and "factor" in fields:
        raise node.error("a range has a 'step' or a 'factor', not both")
    first, last = _size(fields["from"]), _size(fields["to"])
    if last < first:
        raise fields["to"].error(f"the range is empty, since it begins at {first}")
    if "factor" in fields:
        factor = fields["factor"].integer(2)
        return [size for power in range(last.bit_length()) if (size := first * factor**power) <= last]
    sizes = range(first, last + 1, fields["step"].integer(1) if "step" in fields else 1)
    if len(sizes) > _MOST_SIZES:
        raise node.error(f"this range has {len(sizes):,} sizes; the most is {_MOST_SIZES:,}")
    return list(sizes)


def _size(node: Node) -> int:
    if node.integer(1) > _LARGEST_SIZE:
        raise node.error(f"the largest size is {_LARGEST_SIZE:,}")
    return node.integer()
