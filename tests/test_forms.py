import pytest
from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.management import call_command
from django.db import models
from django.db.migrations.state import ModelState
from django.db.migrations.writer import MigrationWriter
from django.test.utils import isolate_apps

from example_project.orders.models import Order, Quote
from mindoff_validation import SchemaError, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.db import AggregateModelMixin
from mindoff_validation.failures.interop import failures_of
from mindoff_validation.forms import AggregateFormMixin, cross_check

from .conftest import faults, faults_of, model_serializer


def short(value):
    kit.ensure_lesser(len(value), 4, msg="too long")
    kit.ensure_not_regex(value, ".*!", msg="too loud")


class Booking(AggregateFormMixin, forms.Form):
    name = alias = forms.CharField(validators=[short], required=False)
    nights = forms.IntegerField()
    starts = forms.DateField()
    ends = forms.DateField(required=False)
    extra = forms.JSONField(required=False)

    def clean_nights(self):
        nights = self.cleaned_data["nights"]
        kit.ensure_greater(nights, 0, msg="<b>too few</b>")
        kit.ensure_not_equal(nights, 13, field="starts", msg="unlucky")
        return nights * 2

    def clean_extra(self):
        return (
            validate_schema(self.cleaned_data["extra"], {"a": int, "b": int})
            if self.cleaned_data["extra"]
            else None
        )

    @cross_check("starts", "ends")
    def in_order(self, values):
        kit.ensure_greater(values["ends"], values["starts"], field="ends", msg="too early")

    def clean(self):
        kit.ensure_lesser(self.cleaned_data.get("nights"), 100, msg="too many")
        kit.ensure_not_equal(self.cleaned_data.get("name"), "x", field="room", msg="taken")
        if self.cleaned_data.get("name") == "x":
            raise ValidationError("No %(who)s.", "own", {"who": "x"})


GOOD = {"name": "Ada", "nights": "2", "starts": "2030-01-02"}


class TestForm:
    def test_valid(self):
        form = Booking(GOOD)
        assert form.is_valid()
        assert form.cleaned_data["nights"] == 4
        assert not Booking().errors

    def test_every_check_is_gathered(self):
        wrong = {"name": "Adele!", "alias": "!", "nights": "0", "ends": "2030-01-01"}
        form = Booking(GOOD | wrong | {"extra": '{"a": "x"}'})
        for _ in range(2):
            form.full_clean()
            assert form.errors == {
                "name": ["too long", "too loud"],
                "alias": ["too loud"],
                "nights": ["<b>too few</b>"],
                "extra": ["a: must be an integer", "b: is required"],
                "ends": ["too early"],
            }
        assert form.has_error("nights", "greater")
        assert [*form.cleaned_data] == ["starts"]
        assert "&lt;b&gt;too few" in form.as_p()

    def test_a_hook_can_blame_another_field(self):
        form = Booking(GOOD | {"nights": "13", "ends": "2030-01-01"})
        assert form.errors == {"starts": ["unlucky"]}
        assert "starts" not in form.cleaned_data

    def test_clean_gathers_beside_djangos_own_error(self):
        form = Booking(GOOD | {"name": "x", "nights": "50"})
        assert sorted(form.non_field_errors()) == ["No x.", "room: taken", "too many"]
        assert form.has_error(NON_FIELD_ERRORS, "own")

    def test_a_formset(self):
        data = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 0, "form-0-name": "Adele"}
        assert forms.formset_factory(Booking)(data).errors[0]["name"] == ["too long"]

    def test_as_a_schema_it_keeps_rules_and_paths(self):
        data = GOOD | {"nights": 0, "extra": {"a": 1}}
        assert faults(data, Booking) == [("nights", "greater"), ("extra.b", "required")]

    def test_what_would_never_run_is_refused(self):
        with pytest.raises(SchemaError, match="before the form's base"):
            type("Late", (forms.Form, AggregateFormMixin), {})
        with pytest.raises((SchemaError, RuntimeError)):  # Python 3.11 wraps it.
            type("Bare", (forms.Form,), {"check": cross_check("a")(print)})
        with pytest.raises(SchemaError, match="Did you mean 'ends'"):
            type("Typo", (Booking,), {"check": cross_check("end")(print)})(GOOD).is_valid()


ORDER = {"email": "ada@example.com", "sku": "CAF-001", "quantity": 2}
ORDER |= {"deliver_from": "2030-05-02", "deliver_until": "2030-05-03"}
WRONG = ORDER | {"email": "ada", "quantity": 500, "deliver_until": "2030-05-01"}


@pytest.fixture
def trip():
    def make(*mixins):
        class Trip(*mixins, models.Model):
            code = models.CharField(max_length=9, validators=[short])
            seats = models.IntegerField("free seats", default=0)

            class Meta:
                app_label = "orders"

            def clean(self):
                kit.ensure_greater(self.seats, 0, field="seats", msg="too few")
                validate_schema(self.seats, "int|not_in:0")

        return Trip

    with isolate_apps("example_project.orders"):
        yield make


@pytest.mark.django_db
class TestModel:
    def test_full_clean_raises_djangos_error(self, trip):
        instance = trip(AggregateModelMixin)(code="long!")
        with pytest.raises(ValidationError) as raised:
            instance.full_clean()
        assert raised.value.message_dict == {
            "code": ["too long", "too loud"],
            "seats": ["too few"],
            NON_FIELD_ERRORS: ["must not be one of the excluded values"],
        }
        assert [each.rule for each in failures_of(raised.value)][:2] == ["lesser", "not_regex"]
        assert "clean" not in vars(instance)
        instance.seats = 1
        instance.full_clean(exclude=["code"])

    @pytest.mark.parametrize(
        ("on_model", "on_form"),
        [
            ((AggregateModelMixin,), ()),
            ((), (AggregateFormMixin,)),
            ((AggregateModelMixin,), (AggregateFormMixin,)),
        ],
    )
    def test_a_field_that_the_form_lacks(self, trip, on_model, on_form):
        base = type("Base", (*on_form, forms.ModelForm), {})
        form = forms.modelform_factory(trip(*on_model), base, fields=["code"])({"code": "long"})
        assert form.errors == {
            "code": ["too long"],
            NON_FIELD_ERRORS: ["Free seats: too few", "must not be one of the excluded values"],
        }

    def test_a_field_that_failed_in_the_form_is_not_blamed_again(self):
        form = forms.modelform_factory(Order, exclude=[])(ORDER | {"sku": "", "deliver_from": "x"})
        assert form.errors == {
            "sku": ["This field is required."],
            "deliver_from": ["Enter a valid date."],
        }

    def test_the_same_rules_serve_the_api(self):
        serializer = model_serializer(Order, "__all__", {"full_clean": True})(data=WRONG)
        assert [field for field, _ in faults_of(serializer)] == [
            "email",
            "quantity",
            "deliver_until",
        ]

    def test_the_stock_admin(self, admin_client):
        page = admin_client.post("/admin/orders/order/add/", WRONG)
        assert [*page.context["adminform"].form.errors] == ["email", "quantity", "deliver_until"]
        assert admin_client.post("/admin/orders/order/add/", ORDER).status_code == 302

    def test_migrations(self, trip):
        call_command("makemigrations", "orders", check=True, dry_run=True, verbosity=0)
        source, imports = MigrationWriter.serialize(ModelState.from_model(Order).bases)
        assert source == "(mindoff_validation.db.AggregateModelMixin, models.Model)"
        names = {}
        exec("\n".join([*imports, f"bases = {source}"]), names)
        assert names["bases"] == (AggregateModelMixin, models.Model)

    def test_the_mixin_must_come_first(self):
        with pytest.raises(SchemaError, match="before the model's base"):
            type("Late", (Quote, AggregateModelMixin), {"__module__": Order.__module__})
