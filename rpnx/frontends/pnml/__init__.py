"""PNML: P/T nets as many tools save them, and ReConNet's nets and rules."""

from rpnx.frontends.pnml.writer import losses, write_reconnet

__all__ = ["losses", "write_reconnet"]
