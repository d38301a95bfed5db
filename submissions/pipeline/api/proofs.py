"""The routes that start another run on a submission: the proof of its fixes, and a check with them made."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in
from submissions.exports import services as exports
from submissions.exports.api.views import ExportSerializer
from submissions.fixes import benches
from submissions.fixes.models import CHOSEN, Proof
from submissions.fixes.tally import Tally
from submissions.runs import proving
from submissions.workbench.api.fixes import EditorView


class ProofSerializer(serializers.Serializer):
    proof = serializers.ChoiceField(["none", *Proof.Status.values], help_text="There are no fixes until it is `ready`.")
    error = serializers.CharField()
    dropped = serializers.IntegerField(help_text="The proposals that failed their proof. `fixes/dropped` lists them.")
    accuracy = serializers.DictField(
        child=serializers.FloatField(), help_text="By layer, with the safe and the accepted fixes, and the edits."
    )
    passes = serializers.BooleanField(help_text="With those fixes.")
    checked = serializers.BooleanField(
        help_text="Those fixes make the very copy that the proof checked. Otherwise the accuracy is counted from them."
    )
    recounting = serializers.BooleanField(help_text="Some edits are being tried again, so the accuracy may yet change.")


class ProofView(EditorView):
    serializer_class = ProofSerializer

    def get(self, request: Request, **_: Any) -> Response:
        """Whether the fixes are proven, and the accuracy that the chosen ones reach."""
        proof, tally = Proof.objects.filter(upload=self.upload).first(), Tally(self.upload)
        facts = (
            {"proof": proof.status, "error": proof.error, "dropped": proof.dropped}
            if proof
            else {"proof": "none", "error": "", "dropped": 0}
        )
        scores = tally.scores(*CHOSEN)
        promised = {
            "accuracy": {key: scores[key].accuracy for key in self.upload.summary["layers"]},
            "passes": all(each.passed for each in scores.values() if each.required),
            "checked": tally.was_checked(*CHOSEN),
            "recounting": benches.is_recounting(self.upload),
        }
        return Response(ProofSerializer(facts | promised).data)

    @extend_schema(request=None)
    def post(self, request: Request, **_: Any) -> Response:
        """Have them proven now. Unasked, only a county's latest upload is, and only after other work."""
        proving.ask_for(self.editable)
        return self.get(request)


class CheckWithFixes(EditorView):
    serializer_class = ExportSerializer

    @extend_schema(request=None, responses={202: ExportSerializer})
    def post(self, request: Request, **_: Any) -> Response:
        """Make a new submission from the corrected copy. Poll the export until `checked_as` names it."""
        export = exports.check_with_fixes(self.editable, signed_in(request))
        return Response(ExportSerializer(export, context={"request": request}).data, status.HTTP_202_ACCEPTED)
