import django.core.serializers.json
from django.db import migrations, models

import mindoff_validation


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(max_length=254)),
                ("sku", models.CharField(max_length=7)),
                ("quantity", models.PositiveSmallIntegerField()),
                ("deliver_from", models.DateField()),
                ("deliver_until", models.DateField()),
                (
                    "address",
                    models.JSONField(
                        blank=True,
                        null=True,
                        validators=[
                            mindoff_validation.SchemaValidator(
                                {"postcode": "str|re:[0-9]{5}", "street": "str|min:1|max:100"}
                            )
                        ],
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Quote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.CharField(max_length=20)),
                ("customer", models.JSONField()),
                ("lines", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
            ],
        ),
    ]
