/*
title = "Side with a range has no ESN or community"
severity = "other"
layers = ["rcl"]
yields_to = ["value-required", "community-missing", "road-boundary-attribute"]
one_row = "mistake"
finds = """A side has a range but no ESN, or no MSAG community, in a layer that uses that field. A community that is only on the side with
no range is told apart, since it was likely typed on the wrong side."""
matters = "The MSAG is made from each side's range, community and ESN. A side that lacks one makes no usable record."
fix = "Fill it in."
exception = "A side that lies in another county."
*/
{{ need("rcl", "from_l|from_r") }}
{% for key, word in (("esn", "ESN"), ("community", "community")) %}{% if loop.last %}UNION ALL{% endif %}
SELECT object_id, {{ hits.side_field(layer, key, "own.side") }} AS field, CASE WHEN is_across THEN 'other-side' ELSE {{ key }} END AS reason,
    CASE WHEN is_across THEN other.community END AS suggestion,
    format('%s side of %s has the range %s-%s, but no %s. %s', own.side, {{ IT }}, own.from_number, own.to_number, {{ word }},
        CASE WHEN is_across THEN format('The other side has no range but has the community %s, so the community may be on the wrong side.', quoted(other.community)) ELSE 'Fill it in.' END) AS message
FROM {{ table("side") }} AS own JOIN {{ table("side") }} AS other USING (object_id),
    LATERAL (SELECT {{ key == "community" }} AND NOT other.addressed AND other.community IS NOT NULL AS is_across) AS across
WHERE own.addressed AND own.{{ key|identifier }} IS NULL AND other.side <> own.side
    AND EXISTS (SELECT FROM {{ table("place_count") }} WHERE layer = 'rcl' AND key = {{ key }} AND value IS NOT NULL)
{% endfor %}
