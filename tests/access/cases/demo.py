from django.utils import timezone

from submissions.demo.counties import SAMPLES
from submissions.demo.models import Demo
from tests.access.rules import REGION_MEMBERS, Read, in_world


@in_world
def demo_sample(world):
    Demo.objects.create(region=world.region, ends_at=timezone.now())
    SAMPLES[0].ali.parent.mkdir(exist_ok=True)
    SAMPLES[0].ali.write_text("TN\n")
    return SAMPLES[0].ali


CASES = [
    Read("demo:guide", REGION_MEMBERS),
    Read("demo:sample", REGION_MEMBERS, args=lambda w: [w.demo_sample.name]),
]
