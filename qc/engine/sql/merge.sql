-- One cause, one finding. A hit gives way to another that explains it, and leaves its suggestion to that one.
ANALYZE hit (check_id, layer, object_id, field);

CREATE UNLOGGED TABLE yielded AS
SELECT weak.ctid AS weak, strong.ctid AS strong, weak.suggestion,
    weak.fix,
    strong.field = weak.field AND strong.fix IS NULL AND (weak.fix IS NOT NULL OR weak.suggestion <> '' AND strong.suggestion = '') AS hands_on
FROM (VALUES ('', '')
    {% for check in checks %}{% for stronger in check.yields_to %}, ({{ check.id }}, {{ stronger }}){% endfor %}{% endfor %}
) AS rule (weak, strong)
JOIN hit AS weak ON weak.check_id = rule.weak
JOIN hit AS strong ON (strong.check_id, strong.layer, strong.object_id) = (rule.strong, weak.layer, weak.object_id)
WHERE {{ hits.same_field("strong", "weak") }};

WITH dropped AS (DELETE FROM hit WHERE ctid IN (SELECT weak FROM yielded))
UPDATE hit SET suggestion = yielded.suggestion, fix = yielded.fix
FROM yielded
WHERE hit.ctid = yielded.strong AND yielded.hands_on AND hit.ctid NOT IN (SELECT weak FROM yielded);
