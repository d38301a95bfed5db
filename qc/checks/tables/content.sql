-- A hash of all that a feature's lasting form is made from, which is the same in every upload whatever its OBJECTID.
-- No two features of a layer have one hash, since no two have one identity. `shared_hash` is of the values that it
-- shares with its neighbors, and of which other fields it has.
{% macro hashes(identity, shape) %}
SELECT object_id, shared_hash, md5(uuid_send(shared_hash) || textsend(own) || coalesce(shape, ''))::uuid AS hash
FROM (
    SELECT r.object_id, {{ shape }} AS shape, concat({{ naming.as_one_text(layer, layer.own_keys + ["nguid"]) }}, {{ identity|sql }}, salt) AS own,
        md5(concat({{ layer.form(profile) }}, {{ "r.shared_text"|sql if layer.is_grouped else naming.as_one_text(layer, layer.shared_keys) }}
            {%- for key in layer.own_keys + ["nguid"] %}, {{ layer.col(key) }} IS NULL{% endfor %}))::uuid AS shared_hash
    FROM {{ caller() }}, coalesce({% if layer.key == "ali" %}(SELECT md5(key) FROM secret), {% endif %}'') AS salt {{ PLANNED_APART }}
) AS joined
{% endmacro %}
CREATE UNLOGGED TABLE {{ this }} AS
{% call hashes("i.identity", ("ST_AsEWKB(s.geom)" if layer.drawn else "NULL::bytea")|sql) %}
    {{ table("raw", layer.key) }} AS r LEFT JOIN {{ table("identity", layer.key) }} AS i USING (object_id)
    {% if layer.drawn %}JOIN {{ table("shape", layer.key) }} AS s USING (object_id){% endif %}
{% endcall %}
{% if layer.has("exception_codes") and profile.exception_codes %}
UNION ALL
{% call hashes("r.removed_identity", "ST_AsEWKB(ST_SetSRID(r.geom, l.srid))"|sql) %}
    {{ naming.removed(layer, fixed) }} AS r JOIN loaded AS l ON l.layer = {{ layer.key }}
{% endcall %}
{% endif %};
