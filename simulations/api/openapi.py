"""The API's description, with the schemas of the studies and results themselves."""

from typing import Any

from ninja import NinjaAPI
from ninja.openapi.docs import Swagger
from ninja.openapi.schema import OpenAPISchema
from pydantic.json_schema import models_json_schema

from optimizer.studies.registry import KIND_NAMES, get_kind
from simulations.api.schemas import NewExperiment

_EXAMPLE = {
    "study": {
        "kind": "rooftop",
        "site": {"latitude": 40.42, "longitude": -3.7},
        "consumption": {"annual_kwh": 3500},
    }
}


class LocalDocs(Swagger):
    template = "accounts/api_docs.html"


class StudyAPI(NinjaAPI):
    """Adds the kinds only when the description is asked for, since they are slow to import."""

    def get_openapi_schema(self, **options: Any) -> OpenAPISchema:
        description = super().get_openapi_schema(**options)
        kinds = [get_kind(name) for name in KIND_NAMES]
        studies: list[Any] = [(kind.study_type, "validation") for kind in kinds]
        results: list[Any] = [(kind.result_type, "serialization") for kind in kinds]
        references, definitions = models_json_schema(studies + results, ref_template="#/components/schemas/{model}")

        schemas = description["components"]["schemas"]
        schemas.update(definitions["$defs"])
        request = schemas[NewExperiment.__name__]
        request["properties"]["study"]["anyOf"] = [*(references[study] for study in studies), {"type": "string"}]
        request["examples"] = [_EXAMPLE]
        reply = next(path for url, path in description["paths"].items() if url.endswith("/result"))["get"]["responses"]
        reply[200]["content"] = {"application/json": {"schema": {"anyOf": [references[result] for result in results]}}}
        return description
