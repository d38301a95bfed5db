/*
title = "NGUID changed"
severity = "other"
layers = ["layers"]
one_row = "field"
finds = """A feature of the last accepted data has a new NGUID, and the old one is gone. It is known again by its place and its
values. Where the state fills in the NGUID, the local ID is compared. An NGUID that a mapping derives is not reported, since
the portal keeps the first one."""
matters = "The portal follows the feature, with its exceptions and its history. Systems downstream may take it as one feature deleted and another added."
fix = "If the change was not intended, put the old NGUID back. Keep NGUIDs in a text field of their own, not in an OBJECTID or a GlobalID that an export renews."
exception = "A change of form that the region asked for, such as from version 1 to version 2."
*/
{% set what = "NGUID" if layer.id_key == "nguid" else layer.name("local_id") %}
{% macro own_id(id) %}regexp_replace(upper({{ id|sql }}), {{ "^URN:EMERGENCY:UID:GIS:[^:]+:|[:@][^:@]+$" }}, '', 'g'){% endmacro %}
WITH changed AS (
    SELECT object_id, {{ layer.col(layer.id_key) }} AS nguid, old_nguid, count(*) OVER () AS features
    FROM {{ table("version", layer.key) }} AS v JOIN {{ table("raw", layer.key) }} AS r USING (object_id) WHERE has_new_id
)
SELECT object_id, {{ layer.name(layer.id_key) }} AS field, nguid AS value, old_nguid AS suggestion,
    format('%s had the %s %s in the last accepted data. %s', {{ IT }}, {{ what }}, old_nguid, CASE
        WHEN ltrim({{ own_id("nguid") }}, {{ layer.spec.indicators|join|upper }}) = ltrim({{ own_id("old_nguid") }}, {{ layer.spec.indicators|join|upper }})
            THEN 'Only the ID''s format or domain has changed. If you intended that, there is nothing to do.'
        WHEN features >= {{ rows.fewest("'nguid-changed'") }}
            THEN 'If your export renews IDs, as it does GlobalIDs, turn on Preserve Global IDs or keep the IDs in a text field.'
        ELSE 'Put the old ID back, unless this is a new feature.' END) AS message
FROM changed
