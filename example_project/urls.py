from django.contrib import admin
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView
from rest_framework.routers import DefaultRouter

from .members import views as members
from .orders import views

router = DefaultRouter()
router.register("orders", views.OrderViewSet)
router.register("products", views.ProductViewSet)
router.register("quotes", views.QuoteViewSet)

handler404 = views.not_found

urlpatterns = [
    path("admin/", admin.site.urls),
    path("stock/<str:sku>/", views.stock),
    path("delivery/", views.delivery),
    path("price/", views.price),
    path("pickup/", views.pickup),
    path("join/", members.join),
    path("sign-up/", members.sign_up),
    path("members/import/", members.import_members),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerView.as_view()),
    path("comments/", views.comments),
    path("", include(router.urls)),
]
