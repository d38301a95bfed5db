"""Test calls as LoST messages (RFC 5222)."""

from datetime import UTC, datetime
from urllib.parse import urlsplit
from xml.etree.ElementTree import Element, ParseError, SubElement, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from django.conf import settings

from submissions.locator import calls, shapes
from submissions.locator.parsing import Address, Spot, tidy
from submissions.locator.shapes import WGS84
from submissions.locator.surroundings import Responder
from submissions.releases.datasets import Dataset

LOST = "urn:ietf:params:xml:ns:lost1"
CIVIC = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"
EXTENSION = f"{CIVIC}:ext"
LANGUAGE = {"xml:lang": "en"}
MOST_BYTES = 64 * 1024
PROFILES = ("geodetic-2d", "civic")
SERVICES = {
    "urn:service:sos": "psap",
    "urn:service:sos.police": "police",
    "urn:service:sos.fire": "fire",
    "urn:service:sos.ambulance": "ems",
    "urn:emergency:service:sos": "psap",
    "urn:emergency:service:sos.psap": "psap",
    **{f"urn:emergency:service:responder.{service}": service for service in ("police", "fire", "ems")},
}
STREET_ELEMENTS = ("PRM", "PRD", "STP", "STPS", "RD", "STS", "POD", "POM")
LOCALITY_ELEMENTS = {
    "country": "country",
    "A1": "state",
    "A2": "county",
    "A3": "municipality",
    "PCN": "postal_community",
    "PC": "postal_code",
}


class Refusal(Exception):
    """One of the RFC's errors, by the name of its element."""

    def __init__(self, name: str, message: str, **attributes: str) -> None:
        self.name, self.attributes = name, {"message": message, **LANGUAGE, **attributes}


def respond(dataset: Dataset, message: bytes) -> bytes:
    try:
        response = _response(dataset, _parse(message))
    except Refusal as refusal:
        response = Element("errors", xmlns=LOST, source=_source())
        SubElement(response, refusal.name, refusal.attributes)
    return bytes(tostring(response, encoding="UTF-8", xml_declaration=True))


def _parse(message: bytes) -> Element:
    if len(message) > MOST_BYTES:
        raise Refusal("badRequest", f"The request is over {MOST_BYTES // 1024} KB.")
    try:
        return fromstring(message, forbid_dtd=True)
    except DefusedXmlException:
        raise Refusal("badRequest", "A request may have no DTD or entities.") from None
    except (ParseError, ValueError, LookupError) as error:
        raise Refusal("badRequest", f"The request is not well-formed XML: {error}.") from None


def _response(dataset: Dataset, request: Element) -> Element:
    kind = request.tag.removeprefix(f"{{{LOST}}}")
    if kind == request.tag or kind not in ("findService", "listServices", "listServicesByLocation"):
        raise Refusal("badRequest", "Send findService, listServices or listServicesByLocation, in the LoST namespace.")
    response = Element(f"{kind}Response", xmlns=LOST)
    service = request.findtext(f"{{{LOST}}}service", "").strip()
    location = None if kind == "listServices" else _location(request)
    if location is None:
        _list_services(response, service, set(dataset.layers))
    elif kind == "findService":
        _find_service(response, dataset, service, location, request.get("validateLocation") in ("true", "1"))
    else:
        answer, _ = _locate(dataset, location)
        _list_services(response, service, {key for key, found in _responders(answer).items() if found})
    path = SubElement(response, "path")
    for source in (*(via.get("source", "") for via in request.iterfind(f"{{{LOST}}}path/{{{LOST}}}via")), _source()):
        SubElement(path, "via", source=source)
    if location is not None:
        SubElement(response, "locationUsed", id=location.get("id", ""))
    return response


def _location(request: Element) -> Element:
    locations = request.findall(f"{{{LOST}}}location")
    if not locations:
        raise Refusal("badRequest", "The request has no location.")
    for location in locations:
        if _profile(location) in PROFILES:
            return location
    unsupported = " ".join(location.get("profile", "none") for location in locations)
    raise Refusal("locationProfileUnrecognized", "Use civic or geodetic-2d.", unsupportedProfiles=unsupported)


def _profile(location: Element) -> str | None:
    """A location need not name its profile (section 12.1), and then its content tells."""
    by_tag = dict.fromkeys(shapes.SHAPES, "geodetic-2d") | {f"{{{CIVIC}}}civicAddress": "civic"}
    return location.get("profile") or next((by_tag[each.tag] for each in location if each.tag in by_tag), None)


def _locate(dataset: Dataset, location: Element) -> tuple[calls.Answer, dict[str, str]]:
    """The answer, and a civic address's elements by name."""
    if _profile(location) == "geodetic-2d":
        for spot in _spots(location):
            answer = calls.answer_spot(dataset, spot)
            if any(_responders(answer).values()):
                break
        return answer, {}
    civic = location.find(f"{{{CIVIC}}}civicAddress")
    if civic is None:
        raise Refusal("locationInvalid", "The civic location has no civicAddress.")
    given = {each.tag.rpartition("}")[2]: text for each in civic if (text := tidy(each.text or ""))}
    # Before RFC 5139 added RD, the street was A6.
    parts = {"RD": given.get("A6", ""), **given}
    number = given.get("HNO", "")
    address = Address(
        street=" ".join(parts[name] for name in STREET_ELEMENTS if parts.get(name)),
        number=int(number) if number.isascii() and number.isdigit() and len(number) < 10 else None,
        prefix=given.get("HNP", ""),
        suffix=given.get("HNS", ""),
        unit=given.get("UNIT", ""),
        localities={part: given[name] for name, part in LOCALITY_ELEMENTS.items() if name in given},
    )
    return calls.answer_address(dataset, address, forgiving=True), given


def _spots(location: Element) -> list[Spot]:
    shape = next((each for each in location if each.tag in shapes.SHAPES), None)
    if shape is None:
        raise Refusal("locationInvalid", "Send a Point, Circle, Ellipse, ArcBand or Polygon.")
    if shape.get("srsName") not in (*WGS84, *shapes.WGS84_3D):
        raise Refusal("SRSInvalid", f"Use {WGS84[0]}, or {shapes.WGS84_3D[0]} with heights.")
    try:
        return shapes.spots_of(shape)
    except shapes.BadShape as fault:
        raise Refusal("locationInvalid", str(fault)) from None


def _responders(answer: calls.Answer) -> dict[str, list[Responder]]:
    if not answer.place:
        raise Refusal("notFound", answer.message)
    return answer.place.responders


def _find_service(response: Element, dataset: Dataset, service: str, location: Element, validate: bool) -> None:
    if not service:
        raise Refusal("badRequest", "The request names no service.")
    if SERVICES.get(service.lower()) not in dataset.layers:
        raise Refusal("serviceNotImplemented", f"The data has no boundaries for {service}.")
    answer, given = _locate(dataset, location)
    if not (responders := _responders(answer)[SERVICES[service.lower()]]):
        raise Refusal("notFound", f"No boundary of {service} covers this location.")
    for responder in responders:
        # Test answers must never be kept as if they were a real mapping.
        source = {"source": _source(), "sourceId": responder.nguid or responder.name}
        mapping = SubElement(response, "mapping", source, expires="NO-CACHE", lastUpdated=_moment(responder.updated))
        SubElement(mapping, "displayName", LANGUAGE).text = responder.name
        for name, text in (("service", service), ("uri", responder.uri), ("serviceNumber", _digits(responder.number))):
            if text:
                SubElement(mapping, name).text = text
    if validate and given:
        validation = SubElement(response, "locationValidation")
        verdicts = {name: _verdict(answer, name, text) for name, text in given.items()}
        # RFC 6848 lists its own elements under their namespace.
        extended = {each.tag.rpartition("}")[2] for each in location.iterfind(f".//{{{EXTENSION}}}*")}
        if extended:
            validation.set("xmlns:cae", EXTENSION)
        for verdict in ("valid", "invalid", "unchecked"):
            if names := [f"cae:{name}" if name in extended else name for name in given if verdicts[name] == verdict]:
                SubElement(validation, verdict).text = " ".join(names)


def _verdict(answer: calls.Answer, element: str, text: str) -> str:
    assert answer.match
    if element in LOCALITY_ELEMENTS:
        return {True: "valid", False: "invalid", None: "unchecked"}[
            answer.match.agrees(LOCALITY_ELEMENTS[element], text)
        ]
    if element == "HNO":
        return "invalid" if {"number", "prefix"} & set(answer.invalid_parts) else "valid"
    if element == "HNP":
        return "invalid" if "prefix" in answer.invalid_parts else "valid"
    checked = element in (*STREET_ELEMENTS, "A6") or (element == "HNS" and answer.match.layer == "ssap")
    return "valid" if checked else "unchecked"


def _list_services(response: Element, parent: str, layers: set[str]) -> None:
    """The services directly under the one that was named or, with none, the topmost."""
    offered = [urn for urn, layer in SERVICES.items() if layer in layers]
    if parent:
        listed = [urn for urn in offered if urn.startswith(f"{parent.lower()}.")]
    else:
        listed = list(dict.fromkeys(urn.partition(".")[0] for urn in offered))
    SubElement(response, "serviceList").text = " ".join(listed)


def _source() -> str:
    """The RFC wants a name with a dot in it."""
    host = urlsplit(settings.SITE_URL).hostname or ""
    return host if "." in host else "portal.invalid"


def _moment(text: str) -> str:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = datetime.fromtimestamp(0, UTC)
    return f"{moment.astimezone(UTC) if moment.tzinfo else moment:%Y-%m-%dT%H:%M:%SZ}"


def _digits(number: str) -> str:
    return "".join(filter("0123456789*#".__contains__, number))
