-- The columns of every export of findings. The first twelve are those of the findings.csv that `validate` writes.
SELECT check_id AS "check", severity, layer, ({{ object_id|sql }})::{{ id_type|sql }} AS object_id, nguid, field, value, reason, message,
    suggestion, round(ST_X(spot)::numeric, 7) AS longitude, round(ST_Y(spot)::numeric, 7) AS latitude,
    label, status, CASE WHEN legacy THEN 'legacy' ELSE 'new' END AS age,
    (first_seen AT TIME ZONE {{ zone }})::date AS first_seen, fingerprint::text AS fingerprint {{ codes|sql }} {{ source|sql }}
    {% if dimension == 0 %}, ST_AsBinary(spot) AS geom
    {% elif dimension %}, ST_AsBinary(ST_Multi(ST_CollectionExtract(fault, {{ dimension + 1 }}))) AS geom{% endif %}
FROM ({{ findings|sql }}) AS chosen, LATERAL (SELECT chosen.geom::geometry AS spot, chosen.shape::geometry AS fault) AS place
{% if dimension %}WHERE ST_Dimension(fault) = {{ dimension }}{% endif %}
ORDER BY id
