-- Follows a layer's load: sets aside the features that an exception code removes, and records what remains.
{% set raw = fixed("raw_" ~ layer.key) %}
{% set acting = {"rcl": ["999", "701", "702"], "ssap": ["999", "703"]}.get(layer.key, ["999"])
    |select("in", profile.exception_codes)|list if layer.has("exception_codes") else [] %}
{% set own, shared = fixed("own_" ~ layer.key) if layer.is_grouped else raw, fixed("shared_" ~ layer.key) %}

{% if layer.is_grouped %}
-- Half a million points have a few thousand sets of street and place values. So what follows from those is worked out
-- once for each set, and `raw` is a view. A query that reads none of them never joins the sets.
ALTER TABLE {{ shared }} ADD whole_street text, ADD whole_legacy_street text, ADD shared_text text, ADD PRIMARY KEY (shared_id);
UPDATE {{ shared }} AS r SET whole_street = {{ naming.street_of_parts(layer) }},
    whole_legacy_street = {{ naming.legacy_street_of_parts(layer) }}, shared_text = {{ naming.as_one_text(layer, layer.shared_keys) }};
CREATE VIEW {{ raw }} AS SELECT * FROM {{ own }} LEFT JOIN {{ shared }} USING (shared_id);
{% endif %}

INSERT INTO loaded (layer, srid, metre, codes)
SELECT {{ layer.key }}, {{ srid }},
    (SELECT CASE WHEN srtext ~ '^(COMPD_CS[^,]*,\s*)?GEO' OR proj4text ~ 'longlat' THEN 1e-5 ELSE 1 END
     FROM spatial_ref_sys WHERE srid = {{ srid }}),
    (SELECT coalesce(jsonb_object_agg(code, features), '{}') FROM (
        SELECT code, count(*) AS features FROM {{ raw }} AS r, unnest({{ naming.codes(layer) }}) AS code
        WHERE {{ acting|length > 0 }} AND {{ layer.col("exception_codes") }} IS NOT NULL AND code = ANY({{ acting }})
        GROUP BY code) AS used);

{% if layer.has("exception_codes") and profile.exception_codes %}
CREATE UNLOGGED TABLE {{ fixed("removed_" ~ layer.key) }} AS
SELECT * FROM {{ raw }} AS r
WHERE r.exception_codes IS NOT NULL AND {{ naming.codes(layer) }} && {{ acting|select("in", ["999", "703"])|list }};
DELETE FROM {{ own }} WHERE EXISTS (TABLE {{ fixed("removed_" ~ layer.key) }})
    AND object_id IN (SELECT object_id FROM {{ fixed("removed_" ~ layer.key) }});
{% endif %}

{% if not is_small %}ANALYZE {{ own }}{% if layer.is_grouped %}, {{ shared }}{% endif %};{% endif %}

-- The median of a sample, because a few stray features must not pull the center away.
UPDATE loaded SET (features, placeholders, centre) = (
    SELECT count(*), count(*) FILTER (WHERE {{ naming.placeholder(layer) }}),
        (SELECT ST_SetSRID(ST_MakePoint(percentile_disc(0.5) WITHIN GROUP (ORDER BY ST_XMin(geom)),
                                        percentile_disc(0.5) WITHIN GROUP (ORDER BY ST_YMin(geom))), loaded.srid)
         FROM (SELECT geom FROM {{ raw }} WHERE NOT ST_IsEmpty(geom) LIMIT 5000) AS sample)
    FROM {{ raw }} AS r
)
WHERE layer = {{ layer.key }};
