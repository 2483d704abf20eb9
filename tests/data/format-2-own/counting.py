import os


def count(label):
    """The file `stop` makes the model crash at its 11th call."""
    with open(f"{label}.log", "a") as calls:
        calls.write(".")
    if label == "unfinished" and os.path.exists("stop") and os.path.getsize(f"{label}.log") == 11:
        os._exit(1)
