"""Compiled kernels of emo. Private: use them through `emo_runner`."""
