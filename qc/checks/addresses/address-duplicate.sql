/*
title = "Duplicate address"
severity = "critical"
layers = ["ssap"]
codes = ["402"]
finds = """Two points have the same number (with its prefix and suffix), street, community and subaddress. A standard with its own list of
fields for this, as Iowa's has, is followed."""
matters = "A call from that address has two locations, and the routing system may pick either, or reject both."
fix = "Delete the extra point, or tell the two apart by building, floor or unit."
exception = "Two buildings that really have one address, until one is given its own."
*/
{{ need("ssap", "number", "name|legacy_name") }}
{% set own_key = profile.address_key|select("in", layer.fields)|list %}
WITH addressed AS MATERIALIZED (
    SELECT p.object_id, p.naming, n.street, p.number, p.prefix, p.suffix, p.subaddress
    FROM {{ table("point") }} AS p JOIN {{ table("naming") }} AS n USING (naming)
    WHERE p.number > 0 AND n.street IS NOT NULL
), repeated AS MATERIALIZED (
    SELECT a.object_id, a.naming, a.street, a.number, a.prefix, a.suffix,
        {% if own_key %}concat_ws('|'{% for key in own_key %}, coalesce({{ ("tidy_esn" if key == "esn" else "tidy")|identifier }}({{ layer.col(key) }}), ''){% endfor %})
        {% else %}a.subaddress{% endif %} AS rest
    FROM addressed AS a {% if own_key %}JOIN {{ table("raw", "ssap") }} AS r USING (object_id){% endif %}
    WHERE (a.street, a.number, a.prefix, a.suffix{% if not own_key %}, a.subaddress{% endif %}) IN (
        SELECT street, number, prefix, suffix{% if not own_key %}, subaddress{% endif %} FROM addressed
        GROUP BY street, number, prefix, suffix{% if not own_key %}, subaddress{% endif %} HAVING count(*) > 1)
), local AS MATERIALIZED (
    -- Points of one locality are taken together, so that a stack of thousands forms no pairs.
    SELECT row_number() OVER () AS id, r.street, number, prefix, suffix, rest, community, municipality, postal_code,
        array_agg(object_id ORDER BY object_id) AS members
    FROM repeated AS r JOIN {{ table("naming") }} USING (naming)
    GROUP BY r.street, number, prefix, suffix, rest, community, municipality, postal_code
), rivals AS (
    SELECT a.id, count(*) AS points, (array_agg(rival ORDER BY rival))[1:6] AS first
    FROM local AS a JOIN local AS b USING (street, number, prefix, suffix, rest), unnest(b.members) AS rival
    WHERE {% if own_key %}true{% else %}{{ m.same_community("a", "b") }}{% endif %} GROUP BY a.id HAVING count(*) > 1
)
SELECT object_id, {{ m.others("first", "object_id") }} AS others, points::text AS basis,
    format('%s points have the address %s. Keep one, or give each its own unit.', points, {{ IT }}) AS message
FROM (SELECT unnest(members) AS object_id, first, points FROM local JOIN rivals USING (id)) AS duplicate
