-- The features with no NGUID, and those whose NGUID another may have too. `key` is the form in which NGUIDs are compared.
-- They are counted by a hash of it, which is quicker, so a few here only share that.
{% set keyed = layers.values()|selectattr("present")|selectattr("fields.nguid", "defined")|rejectattr("key", "in", request.reference)|list %}
{% set key %}CASE WHEN is_plain(nguid) AND octet_length(nguid) <= 300 THEN upper(nguid COLLATE "C") ELSE left(tidy_as_sent(nguid), 300) END{% endset %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH hashed AS MATERIALIZED (
    {% for each in keyed %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ each.key }} AS layer, object_id, hashtextextended({{ key }}, 0) AS hash FROM {{ table("raw", each.key) }}
    {% endfor %}
), doubtful AS MATERIALIZED (
    SELECT layer, object_id FROM hashed WHERE hash IS NULL
    UNION ALL
    SELECT layer, object_id FROM hashed WHERE hash IN (SELECT hash FROM hashed GROUP BY hash HAVING count(*) > 1)
)
{% for each in keyed %}{% if not loop.first %}UNION ALL{% endif %}
SELECT layer, object_id, nguid, {{ key }} AS key FROM doubtful JOIN {{ table("raw", each.key) }} USING (object_id) WHERE layer = {{ each.key }}
{% endfor %};
