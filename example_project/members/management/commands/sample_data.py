from datetime import date

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand
from django.db import transaction

from example_project.members.models import Team
from example_project.orders.models import Product
from example_project.orders.samples import products
from example_project.orders.serializers import ProductSerializer


class Command(BaseCommand):
    help = "Give the example rows to start with, and an admin. What is stored already stays."

    @transaction.atomic
    def handle(self, *args: object, **options: object) -> None:
        if not Team.objects.exists():
            red = Team.objects.create(code="RED")
            Team.objects.create(code="GREEN")
            red.member_set.create(email="ada@example.com", joined=date(2024, 3, 1), level=3)
        if not Product.objects.exists():
            serializer = ProductSerializer(data=products(3), many=True)
            serializer.is_valid(raise_exception=True)
            serializer.save()
        if not User.objects.filter(username="admin").exists():
            User.objects.create_superuser("admin", password="admin")
        self.stdout.write("Open /join/ for a live form, / for the API, or /docs/.")
        self.stdout.write("Log in at /admin/ as admin, whose first password is admin.")
