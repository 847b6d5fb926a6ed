"""QUBOs and embeddings."""

from django.urls import path

from qubo import views

urlpatterns = [
    path("qubos/<int:pk>/", views.qubo, name="qubo"),
    path("embeddings/<int:pk>/", views.embedding, name="embedding"),
]
