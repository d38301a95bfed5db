from rest_framework import serializers

from submissions.mappings.models import Question, SavedMapping
from submissions.uploads.services import MAPPING_MAX_BYTES


class SavedMappingSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug", read_only=True)
    mapping = serializers.CharField(
        source="text", max_length=MAPPING_MAX_BYTES, trim_whitespace=False, help_text="The text of a mapping file."
    )

    class Meta:
        model = SavedMapping
        fields = ("agency", "profile", "mapping", "saved_at")
        read_only_fields = ("profile", "saved_at")


class SourceFieldSerializer(serializers.Serializer):
    name = serializers.CharField()
    type = serializers.CharField()
    width = serializers.IntegerField(allow_null=True)
    alias = serializers.CharField()
    samples = serializers.ListField(child=serializers.CharField())


class SourceLayerSerializer(serializers.Serializer):
    name = serializers.CharField()
    geometry = serializers.CharField()
    features = serializers.IntegerField()
    columns = SourceFieldSerializer(many=True, source="fields")


class SchemaChangeSerializer(serializers.Serializer):
    layer = serializers.CharField()
    field = serializers.CharField(help_text="Empty when it concerns the whole layer.")
    description = serializers.CharField()


class MappingQuestionSerializer(serializers.ModelSerializer):
    datasets = serializers.ListField(child=serializers.CharField(), help_text="If not empty, answer with `dataset`.")
    layers = SourceLayerSerializer(many=True, source="source_layers.layers", default=list)
    changes = SchemaChangeSerializer(many=True)
    suggestion = serializers.CharField(source="draft", help_text="A mapping file to correct and answer with.")

    class Meta:
        model = Question
        fields = ("reason", "datasets", "layers", "changes", "suggestion")


class MappingAnswerSerializer(serializers.Serializer):
    dataset = serializers.CharField(default="", trim_whitespace=False, help_text="One of the question's `datasets`.")
    mapping = serializers.CharField(default="", max_length=MAPPING_MAX_BYTES, help_text="The text of a mapping file.")
    keep = serializers.BooleanField(default=True, help_text="Save the mapping for the agency's later uploads.")


class AnsweredSubmissionSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    status = serializers.CharField()
