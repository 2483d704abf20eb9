import os


def evaluate(design, load):
    with open("calls", "a") as calls:
        calls.write(".")
    if os.path.getsize("calls") == int(os.environ.get("LAST_CALL", 0)):
        os.abort()
    if design["alloy"] == "tin" and design["ribs"] == 2:
        raise ValueError("it melts")
    sag = load / (design["depth"] * (1 + design["ribs"]))
    return {
        "cost": design["depth"] + design["ribs"],
        "sag": sag,
        "soft": sag - 2,
        "stress": 3 * sag,
    }
