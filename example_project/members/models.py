from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models


class Team(models.Model):
    code = models.CharField(max_length=10, unique=True)

    def __str__(self) -> str:
        return self.code


class Member(models.Model):
    email = models.EmailField(unique=True)
    joined = models.DateField()
    level = models.IntegerField(validators=[MinValueValidator(1), MaxValueValidator(10)])
    team = models.ForeignKey(Team, models.PROTECT)
    nickname = models.CharField(max_length=30, blank=True)

    def __str__(self) -> str:
        return self.email
