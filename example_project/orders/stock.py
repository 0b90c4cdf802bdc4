"""What the shop has on its shelves, by SKU."""

STOCK = {"CAF-001": 40, "THE-002": 12, "CRE-003": 0}
