"""Faults to plant in a drawn street, each with its fix and every way in which the form lets it be reported."""

import shapely
from pyproj import Transformer

from tests.checks.drawing import EAST, NORTH, Scene

TO_DEGREES = Transformer.from_crs(32614, 4326, always_xy=True)
RIGHT_SIDE_ROAD = {"left": (101, 199), "right": (100, 198)}


class Street:
    """Three houses on a block, and a side road. The middle house and the side road are the ones reported."""

    def __init__(self, number, chance):
        self.scene = s = Scene(number, "capcog-v2")
        self.house = chance.uniform(185, 215), chance.uniform(115, 135)
        self.number, self.side_road = chance.randrange(141, 161, 2), f"{s.street} Gap"
        self.misplaced = self.house[0] + chance.uniform(-20, 20), self.house[1] + chance.uniform(45, 150)
        self.on_side_road = 300, chance.uniform(200, 350)
        s.block()
        s.point("west", 105, (110, 120))
        s.point("east", 191, (280, 120))
        s.point("house", self.number, self.house)
        s.road("side", (300, 100), (300, 400), street=self.side_road, **RIGHT_SIDE_ROAD)
        self.addresses = [f"{self.number} {s.street}{rest}" for rest in (" Rd", "", " Road, Town", " rd town")]

    def pin(self, at, chance):
        """Within a finger's miss of the place."""
        x, y = (each + chance.uniform(-4, 4) for each in at)
        longitude, latitude = TO_DEGREES.transform(EAST + 1000 * self.scene.number + x, NORTH + y)
        return f"{latitude:.6f}, {longitude:.6f}"

    def move_line(self, service):
        """The south's responder takes the houses too."""
        self.scene.add(service, f"north_{service}", shapely.box(0, 420, 1000, 500))
        self.scene.add(service, f"south_{service}", shapely.box(0, -500, 1000, 420))


def ways(problems, texts, pins, **more):
    """Each text or none, with each pin or none."""
    return [
        {"problem": problem, "address": text, "spot": pin, **more}
        for problem in problems
        for text in ("", *texts)
        for pin in (None, *pins)
        if text or pin
    ]


def no_point(street):
    del street.scene.features["house"]
    typed_only = ways(["no-record-found", "other"], street.addresses[:1], [])
    return ways(["missing-address"], street.addresses, [street.house]) + typed_only


def no_point_or_range(street):
    street.scene.block(left=(101, 119))
    del street.scene.features["east"]
    return no_point(street)


def no_unit(street):
    del street.scene.features["unit"]
    return ways(["missing-address"], [f"{street.addresses[0]} Apt 2"], [])


def misplaced_point(street):
    street.scene.point("house", street.number, street.misplaced)
    return ways(["wrong-location"], street.addresses[:2], [street.house, street.misplaced])


def no_road(street):
    del street.scene.features["side"]
    name = street.side_road
    texts = [
        f"{name} Rd",
        name,
        f"{name} Road, Town",
        f"{name} rd town",
        f"150 {name} Rd",
        f"{street.scene.street} & {name}",
    ]
    return ways(["wrong-road"], texts, [street.on_side_road])


def misnamed_road(street):
    wrong = f"{street.scene.street} Hollow"
    street.scene.road("side", (300, 100), (300, 400), street=wrong, **RIGHT_SIDE_ROAD)
    return ways(["wrong-road"], [f"{street.side_road} Rd", f"{wrong} Rd"], [street.on_side_road])


def wrong_fire(street):
    street.move_line("fire")
    asked = (["wrong-responder"], street.addresses[:2], [street.house])
    rights = ("", f"{street.scene.street} north", "the volunteers")
    return [way for right in rights for way in ways(*asked, service="fire", right_responder=right)]


def wrong_psap(street):
    street.move_line("psap")
    return ways(["misrouted-call"], street.addresses[:2], [street.house])


FAULTS = (no_point, no_point_or_range, no_unit, misplaced_point, no_road, misnamed_road, wrong_fire, wrong_psap)


def edit_nearby(street):
    """Much that changes what the map says around the place, and none of which is a fix."""
    s = street.scene
    s.add("rcl", "road", from_l=103, to_r=196)
    s.point("west", 105, (125, 125))
    s.point("new neighbor", 113, (145, 120))
    s.road("other road", (100, 100), (100, 400), street=f"{s.street} Spur", **RIGHT_SIDE_ROAD)
    s.point("same number", street.number, (80, 250), street=f"{s.street} Spur")
    street.move_line("police")
    for service in ("fire", "ems", "psap"):
        for half in ("north", "south"):
            s.add(service, f"{half}_{service}", display_name=f"{s.street} {half} {service} district".upper())
