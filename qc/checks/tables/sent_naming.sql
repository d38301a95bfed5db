-- The ways in which address points name their street and place. Hundreds of points share each, so names are tidied and
-- compared here, once.
{% set points = layers.ssap %}
{% set places = (("esn", "state", "community", "municipality", "postal_code") + profile.place_keys)|unique|list %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT shared_id AS naming, members, first,
    {{ naming.street(points) }} AS sent, {{ naming.legacy_street(points) }} AS legacy, {{ naming.filled(points, "name") }} AS spelled_out,
    tidy({{ points.col("full_name") }}) AS full_name
    {% for key in places %}, {{ text.compared(key, points.col(key)) }} AS {{ key|identifier }}{% endfor %}
FROM {{ table("alike", "ssap") }} AS r;
