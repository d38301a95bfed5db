/*
title = "Boundary outside the provisioning boundary"
severity = "critical"
layers = ["polygon"]
finds = "A zone, service, PSAP or municipal polygon reaches past the provisioning boundary by more than the tolerance."
matters = "It overlaps the neighbor's polygon once the counties are put together, so calls there have two routes."
fix = "Clip the layer to the provisioning boundary, which you can download from the portal."
exception = "Ground that the county serves by a written agreement, until the provisioning boundary is changed."
*/
{% if not layer.spec.confined or layer.key == "provisioning" %}{{ skip(layer.spec.label ~ " may reach past the provisioning boundary.") }}{% endif %}
{{ need("provisioning", "geometry") }}
WITH beyond AS MATERIALIZED (
    SELECT ST_Difference(c.geom, t.geom) AS geom FROM {{ table("cover", layer.key) }} AS c, {{ table("territory") }} AS t
    WHERE NOT ST_OrderingEquals(ST_Normalize(c.geom), ST_Normalize(t.geom)) -- GEOS is slowest on a shape less itself.
), outside AS MATERIALIZED (
    SELECT piece.geom FROM beyond, LATERAL {{ spatial.pieces("beyond.geom") }} AS piece WHERE {{ spatial.over_tolerance(tolerance, "piece.geom") }}
), charged AS (
    SELECT a.object_id, piece.geom
    FROM outside JOIN {{ table("area", layer.key) }} AS a ON a.geom && outside.geom,
        LATERAL {{ spatial.pieces("ST_Intersection(a.geom, outside.geom)") }} AS piece
    WHERE {{ spatial.over_tolerance(tolerance, "piece.geom") }}
)
SELECT object_id, {{ hits.piece_columns() }},
    format('%s of %s lies outside the provisioning boundary. Clip it to the line.', {{ spatial.acres("geom") }}, {{ IT }}) AS message
FROM charged
