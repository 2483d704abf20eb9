"""The paint factory (MOBCPP) of Przewozniczek, Dziurzanski, Zhao and Indrusiak."""
