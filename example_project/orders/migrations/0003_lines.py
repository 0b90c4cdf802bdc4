import django.db.models.deletion
from django.db import migrations, models

import mindoff_validation.db


class Migration(migrations.Migration):
    dependencies = [
        ("orders", "0002_products"),
    ]

    operations = [
        migrations.CreateModel(
            name="OrderLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sku", models.CharField(max_length=7)),
                ("quantity", models.PositiveSmallIntegerField(default=1)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="orders.order",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(fields=("order", "sku"), name="one_line_for_a_sku")
                ],
            },
            bases=(mindoff_validation.db.AggregateModelMixin, models.Model),
        ),
    ]
