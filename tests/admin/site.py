"""A second admin site, in which each user has the outlet of their own name."""

from django.contrib import admin
from django.urls import include, path
from rest_framework.serializers import ModelSerializer

from mindoff_validation.admin import ImportAdminMixin

from ..imports.models import Good, Outlet


class GoodSerializer(ModelSerializer):
    class Meta:
        model = Good
        fields = ("sku", "title", "price")


class GoodAdmin(ImportAdminMixin, admin.ModelAdmin):
    import_serializer = GoodSerializer
    import_match_by = "sku"
    change_list_template = "own_list.html"

    def get_queryset(self, request):
        return Good.objects.filter(outlet__code=request.user.username)

    def get_import_values(self, request):
        return {"outlet": Outlet.objects.get(code=request.user.username)}

    def has_change_permission(self, request, obj=None):
        return obj is None or obj.shelf != "locked"


site = admin.AdminSite(name="shops")
site.register(Good, GoodAdmin)
urlpatterns = [path("shops/", site.urls), path("", include("example_project.urls"))]
