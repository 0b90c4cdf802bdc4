from django.contrib import admin

from mindoff_validation.admin import ImportAdminMixin

from .models import Member, Team
from .serializers import MemberSerializer


@admin.register(Member)
class MemberAdmin(ImportAdminMixin, admin.ModelAdmin):
    import_serializer = MemberSerializer
    import_match_by = "email"
    list_display = ("email", "team", "level", "joined")


admin.site.register(Team)
