-- Each pair of a proposed fix and a finding that it cures.
SELECT cure.fix, finding.id AS finding
FROM (SELECT id AS fix, unnest(cures) AS fingerprint FROM fixes_fix WHERE upload_id = {{ upload }} AND rule <> 'edit') AS cure
JOIN results_finding AS finding USING (fingerprint)
WHERE finding.upload_id = {{ upload }}
