"""The papers' bi-level decomposition, the BLSDA.

It has two *levels*. Scheduling orders the steps while the shipments are held, and batching forms the shipments while
the orders are held. An *iteration* solves each once, and a *pass* is the iterations that follow from one start.
"""
