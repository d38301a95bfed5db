"""Blanco's dispatch center gets each release in the form of its own map."""

from qc.deliver.forms import Form, FormField, FormLayer
from submissions.deliveries import packages, services
from submissions.deliveries.models import Delivery, Package
from submissions.demo.stage import Stage

_STREET = FormField("STREET", width=60, fill="street", case="upper", is_short=True)
_RANGES = {"LEFT_FROM": "from_l", "LEFT_TO": "to_l", "RIGHT_FROM": "from_r", "RIGHT_TO": "to_r"}
_ROADS = (_STREET, *(FormField(name, "int32", fill=key) for name, key in _RANGES.items()))
_POINTS = (FormField("NUMBER", "int32", fill="number"), _STREET, FormField("TOWN", width=30, fill="community"))
_FORM = Form(
    "shp",
    (
        FormLayer("Streets", "rcl", "line", _ROADS, "EPSG:2277"),
        FormLayer("Addresses", "ssap", "point", _POINTS, "EPSG:2277"),
    ),
)


def set_up(stage: Stage, county: str) -> None:
    agency = stage.agency(county)
    delivery = Delivery(region=stage.region, name="Sheriff’s dispatch map", psap=agency.psaps.first(), margin_miles=1)
    services.save(delivery, stage.staff, _FORM, [agency])
    for package in delivery.packages.filter(status=Package.Status.BUILDING).order_by("release_id"):
        packages.build(package.pk)
