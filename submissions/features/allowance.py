"""How long a query on some counties' stored features may take."""

from collections.abc import Iterable

from django.conf import settings
from django.db.models import Max

from portal.tenancy.models import Agency
from qc import scratch
from submissions.features.models import LayerVersion


def seconds_allowed(agencies: Iterable[Agency]) -> float:
    """It goes by the largest version that each county has stored of each layer."""
    layers = LayerVersion.objects.filter(agency__in=agencies).values("agency", "layer")
    features = sum(layer["most"] for layer in layers.annotate(most=Max("feature_count")))
    return scratch.seconds_allowed(features, settings.QUERY_SECONDS)
