"""The YAML model format of docs/yaml.md."""

from rpnx.frontends.yaml.reader import parse_model, read_model
from rpnx.frontends.yaml.writer import write_model

__all__ = ["parse_model", "read_model", "write_model"]
