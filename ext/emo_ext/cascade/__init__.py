"""The steps of pl-cascade."""
