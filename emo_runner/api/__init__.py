"""All that is public. `emo_runner` exports it, and only here do objects hide their insides."""
