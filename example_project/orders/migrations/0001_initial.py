from django.db import migrations, models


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
            ],
        ),
    ]
