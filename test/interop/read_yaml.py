"""Reads YAML documents with the loader that is named, and prints them as a JSON array."""

import json
import sys

import yaml

json.dump(list(yaml.load_all(sys.stdin.buffer, getattr(yaml, sys.argv[1]))), sys.stdout, allow_nan=False)
