DROP TABLE street_name, listed_rcl, listed_ssap, telephone, entry, listed_street, with_points, range_side, altered_side, boundary,
    changed_ground, near_altered, changed_street, touched, found_point, fate, asked, found_range, answered, differing, boundary_piece, surrounded, difference;
DROP SEQUENCE routing_id;
SET LOCAL enable_nestloop TO DEFAULT;
