"""From stored runs to comparisons."""
