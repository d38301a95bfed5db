"""Random changes to a run's features, of the kinds that fixes and people make, and of harmful ones."""

import shapely
import shapely.affinity
from psycopg.rows import dict_row

from qc.engine.templates import LEGACY_KEYS, STREET_KEYS
from qc.fixes import Change, Fix
from qc.fixes.writing import ByHand, Writer


class Changer:
    def __init__(self, run, chance):
        self.layers, self.chance, self.writer = run.plan.layers, chance, Writer(run.intake)
        self.changed = set()
        with run.connect() as connection:
            cursor = connection.cursor(row_factory=dict_row)
            select = "SELECT *, ST_AsBinary(geom) AS wkb FROM raw_{} WHERE geom IS NOT NULL ORDER BY object_id"
            self.rows = {key: cursor.execute(select.format(key)).fetchall() for key in run.shapes}
            faulty = set(connection.execute("SELECT layer, object_id FROM finding"))
        self.faulty = {
            key: [row for row in rows if (key, row["object_id"]) in faulty] for key, rows in self.rows.items()
        }
        kinds = {
            "rcl": [self.rename, self.delete, self.renumber, self.borrow, self.reverse, self.move_end, self.split],
            "ssap": [self.rename, self.delete, self.renumber, self.borrow, self.place],
            "esz": [self.redraw, self.borrow],
            "fire": [self.redraw],
        }
        self.kinds = [(key, kind) for key, its in kinds.items() if key in self.rows for kind in its]

    def fixes(self, count):
        """Each changes another feature. Half are to features that have a finding."""
        made = []
        while len(made) < count:
            key, kind = self.chance.choice(self.kinds)
            row = self.chance.choice(self.chance.choice([self.rows[key], self.faulty[key] or self.rows[key]]))
            changes = kind(key, row)
            try:
                [self.writer.written(change) for change in changes]
            except ByHand:
                continue
            if (key, row["object_id"]) not in self.changed:
                self.changed.add((key, row["object_id"]))
                made.append(Fix(kind.__name__, "", "other", str(row["object_id"]), [], "", changes))
        return made

    def change(self, key, row, values=(), operation="", operand=None, **more):
        names = {own: self.layers[key].name(own) for own in dict(values) if self.layers[key].has(own)}
        new, old = ({name: source[own] for own, name in names.items()} for source in (dict(values), row))
        operand = shapely.to_wkb(operand, hex=True) if operand else ""
        return [Change(key, row["object_id"], new=new, old=old, operation=operation, operand=operand, **more)]

    def near(self, key, row):
        """One of the features closest to this one."""
        shape = shapely.from_wkb(row["wkb"])
        distances = shapely.distance(shape, shapely.from_wkb([each["wkb"] for each in self.rows[key]]))
        return self.rows[key][self.chance.choice(distances.argsort()[:8].tolist())]

    def vertex(self, row):
        return shapely.Point(self.chance.choice(shapely.get_coordinates(shapely.from_wkb(row["wkb"])).tolist()))

    def rename(self, key, row):
        other = self.chance.choice([self.near(key, row), self.chance.choice(self.rows[key])])
        return self.change(key, row, {own: other.get(own) for own in (*STREET_KEYS, *LEGACY_KEYS, "full_name")})

    def renumber(self, key, row):
        own = self.chance.choice(["from_l", "to_l", "from_r", "to_r"]) if key == "rcl" else "number"
        return self.change(key, row, {own: self.near(key, row)[own] or "7"})

    def borrow(self, key, row):
        keys = ("nguid", "esn", "esn_l", "community", "community_r", "postal_code", "one_way", "municipality", "unit")
        own = self.chance.choice([each for each in keys if self.layers[key].has(each)])
        value = self.chance.choice(["FT", "TF"]) if own == "one_way" else self.chance.choice(self.rows[key])[own]
        return self.change(key, row, {own: value})

    def delete(self, key, row):
        return self.change(key, row, operation="delete")

    def reverse(self, key, row):
        return self.change(key, row, operation="reverse")

    def move_end(self, key, row):
        target = shapely.affinity.translate(self.vertex(self.near(key, row)), self.chance.choice([0, 0, 3]))
        return self.change(key, row, operation=self.chance.choice(["move_start", "move_end"]), operand=target)

    def split(self, key, row):
        middle = shapely.get_geometry(shapely.from_wkb(row["wkb"]), 0).interpolate(0.4, normalized=True)
        kept = self.change(key, row, operation="keep_start", operand=middle)
        return kept + self.change(key, row, operation="keep_end", operand=middle, is_new=True)

    def place(self, key, row):
        other = self.chance.choice([self.near(key, row), self.chance.choice(self.rows[key])])
        return self.change(key, row, operation="place", operand=self.vertex(other))

    def redraw(self, key, row):
        ground = self.vertex(self.chance.choice(self.rows["ssap"])).buffer(self.chance.choice([30, 600]), quad_segs=2)
        return self.change(
            key, row, operation="cut" if ground.intersects(shapely.from_wkb(row["wkb"])) else "add", operand=ground
        )
