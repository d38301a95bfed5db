{#- Wraps one rule's SELECT, which gives a row for each feature that a fix changes. It must give these:

    fix                 the same for the rows of one fix
    evidence            why it is likely right, in a sentence
    cures               the fingerprints of the findings that it must remove
    layer, object_id    the feature

    and may give these:

    new                 new values by the profile's field names
    operation, operand  `delete`, or one of `qc.intake.edits.Operation` and its shape in the metric projection
    was, becomes        that change in words
    shown               the shape to draw as the result, if not the operand
    is_new              the row is a new feature, made from this one
    piece               which of the new features, from 1, if there are several -#}
{% import "sql/fixing.sql" as fixing with context %}
{% set body %}{% include "rules/" ~ rule ~ ".sql" %}{% endset %}
INSERT INTO proposal
SELECT {{ rule }}, p.* FROM (
    SELECT NULL::jsonb AS new, '' AS operation, NULL::geometry AS operand, NULL::geometry AS shown, '' AS was, '' AS becomes,
        false AS is_new, 1 AS piece
) AS unset,
LATERAL (
    SELECT fix::text, evidence, cures, layer, object_id, new, operation, operand, coalesce(shown, operand), was, becomes, is_new, piece
    FROM ({{ body }}
    ) AS found
) AS p
