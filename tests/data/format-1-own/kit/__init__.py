from kit.parts import SCALE as SCALE
