-- Why layers are held for staff. A row with `unless` says that the layer must go into use together with that one.
CREATE UNLOGGED TABLE loss (id serial, layer text, kind text, sentence text, places geometry, unless text);
{% for layer, kind, sentence, places, unless in rows %}
INSERT INTO loss VALUES (DEFAULT, {{ layer }}, {{ kind }}, {{ sentence }}, nullif({{ places }}, '')::geometry, {{ unless }});
{% endfor %}
{% if differences %}
UPDATE loss SET places = (
    SELECT ST_Collect(place) FROM (
        SELECT place FROM {{ differences|identifier }} WHERE layer = loss.layer GROUP BY subject, place
        ORDER BY bool_or(outcome = 'loss') DESC, hashint8(subject) LIMIT 1000
    ) AS sample
) WHERE kind = 'harm' AND unless = '';
{% endif %}
