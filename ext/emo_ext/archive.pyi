class Archive:
    size: int
