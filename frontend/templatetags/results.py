from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from frontend.results.edit_links import link_for_mismatch
from qc.fixes.model import SHAPE
from qc.intake.parts import in_source
from qc.rows import counted
from submissions.results import tallies
from submissions.results.standings import LayerScore
from submissions.uploads.models import Upload

register = template.Library()
register.filter(tallies.check_title)
register.filter(counted)
register.simple_tag(link_for_mismatch, name="mismatch_link")
register.filter("layer_label", lambda layer, upload: tallies.layer_label(upload, layer))
register.filter("rate", lambda percent: f"{percent:.2f}%")


@register.simple_tag(takes_context=True)
def feature_id(context: template.Context, layer: str, object_id: int) -> str:
    """Its OBJECTID, with the name of its source where the layer has several. The page must have `upload`."""
    source, own_id = in_source(context["upload"].summary, layer, object_id)
    return f"{own_id} of {source}" if source else str(own_id)


@register.filter
def field_name(name: str) -> SafeString:
    """A long name may wrap after an underscore."""
    return mark_safe(escape("Shape" if name == SHAPE else name).replace("_", "_<wbr>"))


@register.simple_tag
def findings_url(upload: Upload, given: dict[str, str] | None = None, **filters: object) -> str:
    """The workbench, with these filters."""
    return f"{reverse('results:workbench', args=[upload.pk])}?{urlencode((given or {}) | filters, safe=',')}"


@register.inclusion_tag("results/gauge.html")
def gauge(standing: LayerScore, scale_from: int) -> dict[str, object]:
    def along(percent: float) -> str:
        return f"{max(0, (percent - scale_from) / (100 - scale_from)):.1%}"

    return {"standing": standing, "reached": along(standing.accuracy), "wanted": along(standing.standard)}
