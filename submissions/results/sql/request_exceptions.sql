-- One waiting exception for each of the findings, with enough of the finding to be read on its own.
INSERT INTO results_findingexception (
    agency_id, batch, fingerprint, basis, upload_id, finding_id, check_id, severity, layer, label, message,
    reason, requested_by_id, requested_at, approved, decision_note, withdrawal_note
)
SELECT
    %(agency)s, %(batch)s, fingerprint, basis, upload_id, id, check_id, severity, layer, label, message,
    %(reason)s, %(user)s, %(now)s, false, '', ''
FROM results_finding
WHERE id = ANY(%(findings)s::bigint[])
ORDER BY id
