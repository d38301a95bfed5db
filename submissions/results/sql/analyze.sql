-- Tells the planner how large a new upload is.
ANALYZE results_feature (version_id), results_streetline (version_id), results_finding (upload_id, check_id, severity, layer)
