"""Tries a request's proposed address on the map, so that one which would still not match is not sent unnoticed."""

from submissions.ali.models import ChangeRequest
from submissions.ali.records import Extract, agrees
from submissions.locator import calls
from submissions.locator.parsing import Address
from submissions.releases.datasets import Dataset


def doubt_about(request: ChangeRequest) -> str:
    """Empty if there is none."""
    proposed = request.old | request.new
    if not request.new or request.ended_at or not (extract := Extract.latest(request.agency)):
        return ""
    number, community = proposed.get("number", ""), proposed.get("community")
    address = Address(
        proposed.get("street", ""),
        int(number) if number.isascii() and number.isdigit() and len(number) < 10 else None,
        proposed.get("number_suffix", ""),
        localities={"community": community} if community else {},
        prefix=proposed.get("number_prefix", ""),
    )
    answer = calls.answer_address(Dataset.of_upload(extract.upload), address)
    if not answer.match:
        return f"The proposed address does not match your map. {answer.message}"
    if "esn" not in extract.lacks and (esn := answer.match.value("esn")) and not agrees(proposed, {"esn": esn}):
        return f"The proposed address does not match your map, where its ESN is {esn}."
    return ""
