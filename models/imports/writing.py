"""Plain data as YAML, under a heading of comments."""

import re
from collections.abc import Iterable
from typing import Any

import yaml

_WIDTH = 120


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        """With aliases, a user's edit to one step would change others too."""
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        """Only double quotes can escape a character, and some line breaks would be lost without that."""
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if data.isprintable() else '"')


_Dumper.add_representer(str, _Dumper.represent_str)
# PyYAML quotes what YAML 1.1 would misread, such as NO. This adds all that YAML 1.2 may take for a number, such as 1e3.
_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?\.?[0-9]"), None)


def as_yaml(data: dict[str, Any], comments: Iterable[str] = ()) -> str:
    heading = [f"# {_escaped(comment)}".rstrip() for comment in comments]
    body = yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=_WIDTH)
    return "\n".join([*heading, body])


def _escaped(text: str) -> str:
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
