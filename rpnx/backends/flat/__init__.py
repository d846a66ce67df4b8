"""One ordinary P/T net that holds a net and all its reconfigurations, in the formats of other tools."""
