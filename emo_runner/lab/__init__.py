"""Problems without a model: people do the experiments, and one table holds all that is known."""
