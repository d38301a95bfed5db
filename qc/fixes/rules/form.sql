-- Write a value in the form that the standard wants
-- The meaning is likely the same, but something is lost or the feature gets another identity.
{% set roads = layers.rcl %}
WITH agency AS MATERIALIZED (
    {% set known = layers.values()|selectattr("present")|selectattr("key", "in", ADDRESSED)|selectattr("fields.nguid", "defined")|list %}
    SELECT '' AS domain WHERE false {% for each in known %}
    UNION (SELECT mode() WITHIN GROUP (ORDER BY substring(nguid FROM '[^:@]+$')) FROM (SELECT nguid FROM {{ table("raw", each.key) }} LIMIT 500) AS few)
    {% endfor %}
)
SELECT {{ fixing.of_finding() }}, jsonb_build_object(f.field, offer.value) AS new, offer.evidence
FROM open_finding AS f, LATERAL (
    SELECT f.suggestion, 'The ID stays the same, but is written in the standard''s format. The portal will treat it as a new feature.'
    WHERE f.check_id = 'nguid-format' AND f.suggestion <> ''
    UNION ALL
    SELECT regexp_replace(f.value, '[^:@]+$', domain), format('The other NGUIDs end in %s.', domain) FROM agency
    WHERE f.check_id = 'nguid-format' AND f.suggestion = '' AND domain ~ '^[\w.-]+$'
        AND regexp_replace(substring(f.value FROM '[^:@]+$'), '\W', '', 'g') = regexp_replace(domain, '\W', '', 'g')
    UNION ALL
    SELECT f.suggestion, 'The first five digits are the ZIP code. The other four have a field of their own.'
    WHERE f.check_id = 'value-format' AND f.reason = 'zip' AND length(f.value) > 5 AND f.suggestion <> ''
    UNION ALL
    SELECT NULL, 'The standard leaves this field to the region.' WHERE f.check_id = 'value-reserved'
    UNION ALL
    SELECT code, format('%s is commonly written for %s.', quoted(f.value), code) FROM (SELECT {{ ONE_WAY|json }}::jsonb ->> lower(f.value)) AS listed (code)
    WHERE f.check_id = 'value-domain' AND f.layer = 'rcl' AND f.field = {{ roads.name("one_way") }} AND code = 'B' AND f.safe IS NULL
) AS offer (value, evidence)
WHERE f.check_id IN ('nguid-format', 'value-format', 'value-reserved', 'value-domain')
