"""Rows to try the bulk endpoint with."""

from typing import Any

from .models import Supplier, Tag


def products(count: int) -> list[dict[str, Any]]:
    """Each has a unique code, a supplier and three tags. Those are stored, if they are not yet."""
    suppliers = [Supplier.objects.get_or_create(name=f"Farm {n}")[0].pk for n in range(20)]
    tags = [Tag.objects.get_or_create(name=f"tag-{n}")[0].pk for n in range(50)]
    return [
        {
            "code": f"P-{number:06}",
            "name": f"Blend number {number}",
            "description": "Dark, with notes of cocoa.",
            "kind": "coffee" if number % 2 else "tea",
            "stock": number,
            "price": f"{number % 90 + 1}.50",
            "is_listed": True,
            "released": "2030-05-01",
            "counted_at": "2030-05-01T09:30:00Z",
            "contact": f"buyer{number}@example.com",
            "supplier": suppliers[number % 20],
            "tags": [tags[(number + step) % 50] for step in (0, 7, 19)],
        }
        for number in range(count)
    ]
