from django.urls import include, path
from rest_framework.routers import DefaultRouter

from .orders import views

router = DefaultRouter()
router.register("orders", views.OrderViewSet)

urlpatterns = [
    path("stock/<str:sku>/", views.stock),
    path("delivery/", views.delivery),
    path("quote/", views.quote),
    path("comments/", views.comments),
    path("", include(router.urls)),
]
