-- Of each layer: `old_` holds the features in use, with whether each `stays` as it is; `fresh_` those that the
-- replacement adds or changes; and `now_` all that would be in use after it. All are in force on the day.
SET LOCAL jit = off; SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off; SET LOCAL work_mem = '128MB';
SET LOCAL default_statistics_target = 10;

{#- A road or point may be dated ahead of an opening, but not by over a year. -#}
{% macro in_force(features, key) %}(
    SELECT * FROM ({{ features|sql }}) AS f
    WHERE NOT removed AND NOT placeholder AND geom IS NOT NULL
        AND CASE WHEN attributes ? 'expires' THEN NOT {{ dates.has_expired(stored("f")("expires"), day) }} ELSE true END
        {% if key in ADDRESSED %}
        AND CASE WHEN (attributes ->> 'effective') COLLATE "C" >= {{ next_year[:4] }} THEN NOT {{ dates.is_early(stored("f")("effective"), next_year) }} ELSE true END
        {% endif %}
){% endmacro %}

{% macro columns(key) -%}
object_id, identity, label, street, legacy_street, nullif(number, 0) AS number, geom
{%- if key == "ssap" %}, {{ text.compared("community", stored("f")("community")) }} AS community{% endif %}
{%- endmacro %}

{% for key, layer in before.items() %}
{% set old, fresh, now = ("old_" ~ key)|identifier, ("fresh_" ~ key)|identifier, ("now_" ~ key)|identifier %}
{% set sent = after.get(key) %}
CREATE TEMP TABLE {{ old }} AS
SELECT {{ columns(key) }}, hash, {% if sent %}sent.hash IS NOT NULL{% else %}true{% endif %} AS stays FROM {{ in_force(layer.brief, key) }} AS f
{% if sent %}LEFT JOIN (SELECT hash FROM ({{ sent.hashes|sql }}) AS sent) AS sent USING (hash){% endif %};

CREATE TEMP TABLE changed AS
SELECT object_id FROM ({{ (sent or layer).hashes|sql }}) AS sent
WHERE {{ sent is not none }} AND NOT EXISTS (SELECT FROM {{ old }} AS old WHERE old.hash = sent.hash);
CREATE TEMP TABLE {{ fresh }} AS
{% set changed %}SELECT f.* FROM ({{ (sent or layer).brief|sql }}) AS f JOIN changed USING (object_id) WHERE EXISTS (TABLE changed) {{ PLANNED_APART }}{% endset %}
SELECT {{ columns(key) }} FROM {{ in_force(changed, key) }} AS f;
CREATE INDEX ON {{ fresh }} USING gist (geom);
DROP TABLE changed;

CREATE TEMP VIEW {{ now }} AS
SELECT object_id, identity, label, street, legacy_street, number, geom{% if key == "ssap" %}, community{% endif %} FROM {{ old }} WHERE stays
UNION ALL TABLE {{ fresh }};
{% endfor %}

CREATE TEMP TABLE telephone (object_id bigint, legacy_street text, number integer, community text);
{% if telephones %}
INSERT INTO telephone SELECT object_id, street, number, {{ text.compared("community", stored("f")("community")) }}
FROM ({{ telephones|sql }}) AS f WHERE NOT placeholder;
{% endif %}

-- What would be lost, by the `layer` that is to blame. `about` is the boundary layer that no longer covers it, and
-- `unless` a layer whose new version would make up for it.
CREATE TEMP TABLE hurt (
    layer text, kind text, about text, unless text, is_ali boolean, object_id bigint, street text, number integer, geom geometry
);
