"""PNML: P/T nets as many tools save them, and ReConNet's nets and rules."""
