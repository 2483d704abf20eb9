"""`initial:`, the designs that a problem starts from."""
