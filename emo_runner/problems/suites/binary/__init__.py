"""Problems on bits."""
