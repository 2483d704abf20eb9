"""The complex job shop of Knopp, Dauzere-Peres and Yugma 2017, with BASC's four objectives."""
