-- Step 4: the table `difference`, with a row for each subject and aspect that differs. `layer` is the one that made it.
-- `outcome` is `loss` or `change`, or `upkeep` for what counts only if the data contradicts it.
{% set same_place, little = degrees(limits.SAME_PLACE_FT), degrees(limits.LITTLE_MOVE_FT) %}
CREATE TEMP TABLE differing (subject bigint, layer text, aspect text, outcome text, old text, new text);

INSERT INTO differing
SELECT subject, layer, aspect, 'loss', '', '' FROM answered, LATERAL (VALUES
    ('point', 'ssap', old_point IS NOT NULL AND new_point IS NULL),
    ('range', CASE WHEN is_altered THEN 'rcl' ELSE 'ssap' END, old_side IS NOT NULL AND new_side IS NULL),
    ('valid', CASE WHEN old_point IS NULL THEN 'rcl' ELSE 'ssap' END, new_place IS NULL)
) AS lost (aspect, layer, is_lost) WHERE is_lost;

-- An ALI record or a side's number is not lost if its house or road is still there under another name or number.
UPDATE differing SET outcome = 'change' WHERE subject IN (
    SELECT record.subject FROM answered AS record JOIN fate AS house ON house.subject = record.old_point
    WHERE record.kind = 'ali' AND record.new_point IS NULL AND house.new_point IS NOT NULL
    UNION
    SELECT subject FROM answered JOIN range_side AS old ON old.id = old_side JOIN range_side AS new USING (agency_id, identity, side)
    WHERE kind <> 'point' AND new.is_after AND (old.legacy_street <> new.legacy_street OR old.community <> new.community)
);

-- How the address is spelled, by its point and by its road. Filling in a blank is no difference, and nor is an
-- equivalent spelling of NENA's name. The legacy name is matched letter for letter.
{% macro compared(value) %}nullif(CASE aspect {% for key in aspects.PLACE_KEYS %}WHEN {{ key }} THEN {{ text.compared(key, value) }} {% endfor %}ELSE {{ value|sql }} END, ''){% endmacro %}
{% for layer, table, old_id, new_id in (("ssap", "entry", "old_point", "new_point"), ("rcl", "range_side", "old_side", "new_side")) %}
INSERT INTO differing
SELECT subject, {{ layer }}, aspect, CASE WHEN {{ compared("new") }} IS NULL AND aspect = ANY({{ aspects.VITAL_PARTS }}) THEN 'loss' ELSE 'change' END,
    {{ text.trimmed("old") }}, coalesce({{ text.trimmed("new") }}, '')
FROM (
    SELECT subject, part.*
    FROM answered JOIN {{ table|identifier }} AS was ON was.id = {{ old_id|identifier }} JOIN {{ table|identifier }} AS will_be ON will_be.id = {{ new_id|identifier }},
        unnest({{ aspects.PARTS }}, was.answer, will_be.answer) AS part (aspect, old, new)
    WHERE was.answer <> will_be.answer AND old IS DISTINCT FROM new {% if layer == "rcl" %}AND answered.is_altered{% endif %}
        AND (aspect = was.derived_name) IS NOT true AND NOT (aspect = 'unit' AND answered.kind = 'ali') {{ PLANNED_APART }}
) AS part
LEFT JOIN street_name AS old_name ON aspect = 'street' AND old_name.written = old
LEFT JOIN street_name AS new_name ON aspect = 'street' AND new_name.written = new
WHERE {{ compared("old") }} <> coalesce({{ compared("new") }}, '') AND (old_name.derived = new_name.derived) IS NOT true;
{% endfor %}

-- Where it is by its point. However near that is, another house's point is another place.
INSERT INTO differing
SELECT subject, 'ssap', 'place', CASE WHEN ST_DWithin(old_place, new_place, {{ little }}) AND neighbor.id IS NULL THEN 'upkeep' ELSE 'change' END, '', ''
FROM answered JOIN entry AS new ON new.id = new_point
LEFT JOIN entry AS neighbor ON how = 'address' AND neighbor.is_before AND neighbor.kind = 'point'
    AND (neighbor.agency_id, neighbor.identity) = (new.agency_id, new.identity)
WHERE old_point IS NOT NULL AND NOT ST_DWithin(old_place, new_place, {{ same_place }});

-- Where it is by its range. A range that comes nearer to the point only mends what was not working. With a point, it
-- does not matter where along its road the range puts the address.
INSERT INTO differing
SELECT subject, 'rcl', CASE WHEN changes_side THEN 'side' ELSE 'range_place' END,
    CASE WHEN NOT changes_side AND (ST_DWithin(old_range_place, new_range_place, {{ little }}) OR old_point IS NOT NULL AND on_its_road)
        THEN 'upkeep' ELSE 'change' END, '', ''
FROM answered JOIN range_side AS old ON old.id = old_side JOIN range_side AS new ON new.id = new_side,
    LATERAL (SELECT ST_DWithin(new_range_place, old.geom, {{ little }}) OR ST_DWithin(old_range_place, new.geom, {{ little }})) AS slid (on_its_road)
WHERE is_altered AND ST_Distance(old_place, new_range_place) > ST_Distance(old_place, old_range_place) + {{ same_place }};

-- Who answers there. Many places lie in the same polygons, so each set of polygons is compared once.
CREATE TEMP TABLE boundary_piece AS SELECT id, ST_Subdivide(geom, 64) AS geom FROM boundary WHERE EXISTS (TABLE answered);
CREATE INDEX ON boundary_piece USING gist (geom);
{% macro around(place) %}ARRAY(SELECT DISTINCT id FROM boundary_piece WHERE ST_Intersects(geom, {{ place|sql }}) ORDER BY id){% endmacro %}
CREATE TEMP TABLE surrounded AS
SELECT subject, kind, mover, here, CASE WHEN is_moved THEN {{ around("new_place") }} ELSE here END AS there
FROM (
    SELECT *, CASE WHEN old_point IS NULL THEN 'rcl' ELSE 'ssap' END AS mover, {{ around("old_place") }} AS here
    FROM answered, LATERAL (SELECT NOT ST_DWithin(old_place, new_place, {{ same_place / 100 }}) AS is_moved) AS moved
    WHERE is_moved OR by_boundary IS NOT false OR subject IN (SELECT subject FROM differing) {{ PLANNED_APART }}
) AS placed;

{% macro value_where(condition) %}coalesce(string_agg(DISTINCT value, ' or ') FILTER (WHERE {{ condition|sql }}),
    CASE WHEN layer = 'municipal' THEN 'no city' ELSE '' END){% endmacro %}
WITH said AS (
    -- In an overlap both polygons answer, and in a gap nobody does. `unmoved` is the new answer at the old place.
    SELECT here, there, layer, key AS aspect, {{ value_where("is_before AND id = ANY(here)") }} AS old,
        {{ value_where("is_after AND id = ANY(there)") }} AS new, {{ value_where("is_after AND id = ANY(here)") }} AS unmoved,
        bool_or(NOT is_known AND id = ANY(there)) AS is_new_answer
    FROM (SELECT DISTINCT here, there FROM surrounded) AS sets, unnest(here || there) AS around (id) JOIN boundary USING (id), jsonb_each_text(answer)
    GROUP BY here, there, layer, key
), compared AS (
    SELECT *, upper(old) <> upper(new) AS differs, upper(old) <> upper(unmoved) AS is_redrawn,
        bool_or(aspect = layer AND upper(old) <> upper(new)) OVER (PARTITION BY here, there, layer) AS has_another_name
    FROM said WHERE old <> ''
)
INSERT INTO differing
SELECT subject, CASE WHEN is_redrawn THEN layer ELSE mover END, aspect, CASE WHEN new = '' THEN 'loss' ELSE 'change' END, old, new
FROM surrounded JOIN compared USING (here, there)
-- Going to another of today's responders is one difference, although the URI and the rest differ too.
WHERE differs AND (aspect = layer OR is_new_answer OR NOT has_another_name) AND (kind <> 'area' OR aspect = layer || '.service_uri')
UNION ALL
-- A boundary that has moved with the addresses must not go into use without them.
SELECT subject, layer, 'place', 'upkeep', '', '' FROM surrounded JOIN compared USING (here, there) WHERE aspect = layer AND is_redrawn AND NOT differs;

-- An address outside its county's provisioning boundary serves no call.
DELETE FROM differing WHERE subject IN (
    SELECT subject FROM surrounded JOIN entry ON entry.id = subject
    WHERE agency_id IN (SELECT agency_id FROM boundary WHERE layer = 'provisioning' AND is_before)
        AND NOT here && ARRAY(SELECT id FROM boundary WHERE layer = 'provisioning' AND is_before)
);

-- Rows with one `cause` are shown as one change. `identity` is that of the point or road that gave the old answer.
CREATE TEMP TABLE difference AS
WITH paired AS (
    SELECT *, CASE WHEN new <> '' THEN old ELSE '' END AS told_old FROM differing -- What is lost is one cause, whatever it was.
), counted AS (
    SELECT layer, aspect, outcome, told_old, new, count(*) FILTER (WHERE kind <> 'area') AS subjects,
        row_number() OVER (PARTITION BY layer, aspect, outcome ORDER BY new <> '', count(*) DESC, told_old, new) AS rank
    FROM paired JOIN fate USING (subject) GROUP BY layer, aspect, outcome, told_old, new
), numbered AS (
    SELECT *, dense_rank() OVER (ORDER BY outcome <> 'loss', outcome, shown_size DESC, layer, aspect, shown_rank) AS cause
    FROM counted, least(rank, {{ limits.MOST_CAUSES + 1 }}) AS shown_rank, LATERAL (SELECT CASE WHEN rank <= {{ limits.MOST_CAUSES }} THEN subjects ELSE 0 END) AS shown (shown_size)
)
SELECT cause, subject, layer, aspect, outcome, old, new, coalesce({{ aspects.TOPICS|json }}::jsonb ->> aspect, aspect) AS topic,
    CASE WHEN s.kind IN ('point', 'side') THEN 'address' ELSE s.kind END AS kind, s.agency_id, s.label, s.nguid,
    coalesce(s.community, s.municipality, '') AS community, old_place AS place,
    CASE WHEN layer = 'rcl' THEN side.identity ELSE point.identity END AS identity
FROM paired JOIN numbered USING (layer, aspect, outcome, told_old, new) JOIN answered USING (subject) JOIN entry AS s ON s.id = subject
LEFT JOIN entry AS point ON point.id = old_point LEFT JOIN range_side AS side ON side.id = old_side;
