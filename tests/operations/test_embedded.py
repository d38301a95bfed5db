import psycopg


def test_the_cluster_knows_accents_and_sorts_by_bytes(dsn):
    with psycopg.connect(dsn) as database:
        found = database.execute("SELECT upper('cañón'), 'Z' < 'a', ST_AsText(ST_Point(1, 2)), similarity('a', 'a')")
        assert found.fetchone() == ("CAÑÓN", True, "POINT(1 2)", 1)
