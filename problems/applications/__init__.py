"""Problems from science and engineering."""
