"""A sampler's name in replies and in the OpenAPI schema."""

from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from rest_framework import serializers

from annealing.core.settings.samplers import SAMPLERS


class SamplerField(serializers.CharField):
    """A registered sampler's name, or the name of an external sampler or of imported samples."""


class SamplerFieldSchema(OpenApiSerializerFieldExtension):
    """Lists the registered names in the schema, and allows any other text beside them."""

    target_class = SamplerField

    def map_serializer_field(self, auto_schema: AutoSchema, direction: str) -> dict[str, Any]:
        names = {"type": "string", "enum": SAMPLERS.names()}
        registered = ResolvedComponent(
            "SamplerEnum", ResolvedComponent.SCHEMA, names, "SamplerEnum"
        )
        auto_schema.registry.register_on_missing(registered)
        return {"anyOf": [registered.ref, {"type": "string"}], "description": SamplerField.__doc__}
