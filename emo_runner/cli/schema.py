"""`emo schema`."""

import json


def schema() -> None:
    """Print the JSON Schema of experiment files, for editors."""
    from emo_runner.config.json_schema import json_schema

    print(json.dumps(json_schema(), indent=1))
