from rest_framework import serializers

from mindoff_validation.drf import AggregateValidationMixin

from .models import Member, Team


class MemberSerializer(AggregateValidationMixin, serializers.ModelSerializer):
    team = serializers.SlugRelatedField(slug_field="code", queryset=Team.objects.all())

    class Meta:
        model = Member
        fields = ("email", "joined", "level", "team", "nickname")
