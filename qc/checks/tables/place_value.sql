-- What each outline says that the roads and points in it should have, by field key.
{% set sources = {"esn": "esz", "municipality": "municipal", "county": "county" if drawn("county") else "esz"} %}
{% for key in profile.place_keys %}{% set _ = sources.update({key: "psap" if key == "state" and not drawn("state") else key}) %}{% endfor %}
{% set sources = sources.items()|selectattr(1, "in", layers)|list %}
{% if not sources|map(attribute=1)|map("as_key", layers)|selectattr("drawn")|list %}{{ skip("There is no zone, municipal or county layer.", ("esz", "municipal", "county")) }}{% endif %}
CREATE UNLOGGED TABLE {{ this }} AS
{% for key, source in sources if drawn(source) %}{% if not loop.first %}UNION ALL{% endif %}
SELECT o.id AS outline, {{ key }} AS key, a.{{ key|identifier }} AS value, a.period
FROM {{ table("outline") }} AS o JOIN {{ table("area", source) }} AS a USING (object_id) WHERE o.layer = {{ source }}
{% endfor %};
