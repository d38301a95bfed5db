// Paints the base map of submissions/results/maps.py on a canvas.
import { Labels, lengthOf, pointAlong } from "./labels.js";

const FONT = "system-ui, sans-serif";
const INK = {
  land: "#f8f6f0", limit: "#7d8794", casing: "#c9c5b9", road: "#ffffff", mainRoad: "#fdf0cd", mainCasing: "#d9c48c",
  farRoad: "#bdbab0", farMainRoad: "#8f8c82", name: "#3f4650", halo: "#ffffff", point: "#7f93a8", number: "#4a5d72",
  range: "#7a4b12", arrow: "#9a958a", zoneLine: "#6f5fa8", zoneName: "#54448f",
};
const ZONE_TINTS = ["#6f5fa81c", "#2a9d8f1c", "#e9a03b1f", "#3a7bd51a", "#c0567f18", "#6aa84f1f"];

function trace(context, line) {
  context.moveTo(line[0], line[1]);
  for (let i = 2; i < line.length; i += 2) context.lineTo(line[i], line[i + 1]);
}

function stroke(context, lines, colour, width) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  // One path of many thousand lines is far slower to paint than many short paths.
  for (let start = 0; start < lines.length; start += 100) {
    context.beginPath();
    lines.slice(start, start + 100).forEach((line) => trace(context, line));
    context.stroke();
  }
}

function fill(context, rings, colour) {
  context.beginPath();
  rings.forEach((ring) => trace(context, ring));
  context.fillStyle = colour;
  context.fill("evenodd");
}

function tint(name) {
  return ZONE_TINTS[[...name].reduce((sum, letter) => sum * 7 + letter.charCodeAt(0) & 0xffff, 0) % ZONE_TINTS.length];
}

function roadWidth(zoom) {
  return { 15: 3, 16: 5, 17: 8, 18: 11 }[Math.min(zoom, 18)];
}

function drawRoads(context, streets, zoom, overTiles) {
  // The data has no dependable road class, so the streets that reach farthest stand in for the main roads.
  const far = Math.max(1500, streets[Math.floor(streets.length * 0.04)]?.reach ?? 0);
  const [main, local] = [true, false].map((wanted) => streets.filter((each) => each.reach >= far === wanted).map((each) => each.line));
  if (overTiles) {
    stroke(context, [...local, ...main], "#00000066", zoom < 15 ? 2 : 4);
    stroke(context, [...local, ...main], "#ffd966", zoom < 15 ? 1 : 2);
  } else if (zoom < 15) {
    stroke(context, local, INK.farRoad, zoom < 12 ? 0.6 : zoom < 14 ? 0.8 : 1.1);
    stroke(context, main, INK.farMainRoad, zoom < 12 ? 1 : 1.7);
  } else {
    const width = roadWidth(zoom);
    stroke(context, local, INK.casing, width + 1.6);
    stroke(context, main, INK.mainCasing, width + 2.6);
    stroke(context, local, INK.road, width);
    stroke(context, main, INK.mainRoad, width + 1);
  }
}

function drawDots(context, points, radius, colour) {
  context.fillStyle = colour;
  for (const { x, y } of points) {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
  }
}

/** A tick at each end, and an arrow that points from the FROM end to the TO end. */
function drawDirections(context, segments) {
  drawDots(context, segments.flatMap(({ line }) => [{ x: line[0], y: line[1] }, { x: line.at(-2), y: line.at(-1) }]), 2, INK.arrow);
  const arrows = segments.filter(({ length }) => length > 30).map(({ line, length }) => {
    const { x, y, angle } = pointAlong(line, length - 14);
    const barb = (turn) => [x + 6 * Math.cos(angle + turn), y + 6 * Math.sin(angle + turn)];
    return [...barb(2.55), x, y, ...barb(-2.55)];
  });
  stroke(context, arrows, INK.arrow, 1.6);
}

function writeRanges(labels, segments) {
  for (const { line, length, range } of segments.filter((each) => each.length > 90)) {
    const [fromLeft, toLeft, fromRight, toRight] = range;
    for (const [from, to, side] of [[fromLeft, toLeft, -1], [fromRight, toRight, 1]]) {
      if (!Number(from) && !Number(to)) continue;
      for (const [text, distance] of [[from, 26], [to, length - 26]]) {
        const { x, y, angle } = pointAlong(line, distance);
        labels.at(text ?? "", x - side * 13 * Math.sin(angle), y + side * 13 * Math.cos(angle), angle);
      }
    }
  }
}

/** `project` turns a flat list of longitudes and latitudes into canvas pixels; `visible` is the part that is on screen. */
export function drawBaseMap(context, data, { project, zoom, visible, overTiles }) {
  const spot = (longitude, latitude) => {
    const [x, y] = project([longitude, latitude]);
    return { x, y };
  };
  const polygons = data.polygons.map((each) => ({ ...each, rings: each.rings.map(project) }));
  const limits = polygons.filter((each) => each.layer === "provisioning");
  const zones = polygons.filter((each) => each.layer !== "provisioning");
  const streets = data.streets.map((each) => ({ ...each, line: project(each.line) }));
  const segments = zoom < 18 ? [] : data.segments.map(({ range, line }) => ({ range, line: (line = project(line)), length: lengthOf(line) }));
  const points = zoom < 16 ? [] : data.points.map(([longitude, latitude, number]) => ({ ...spot(longitude, latitude), number }));

  if (!overTiles) limits.forEach(({ rings }) => fill(context, rings, INK.land));
  zones.forEach(({ rings, name }) => fill(context, rings, tint(name)));
  drawRoads(context, streets, zoom, overTiles);
  context.setLineDash([6, 4]);
  stroke(context, zones.flatMap((each) => each.rings), INK.zoneLine, 1.2);
  context.setLineDash([]);
  stroke(context, limits.flatMap((each) => each.rings), INK.limit, 1.8);
  drawDirections(context, segments);
  drawDots(context, points, zoom < 17 ? 1.1 : zoom < 18 ? 1.7 : 2.6, overTiles ? "#7fdcff" : INK.point);

  const labels = new Labels(context, visible);
  labels.style(`600 12px ${FONT}`, INK.zoneName, INK.halo);
  for (const zone of zones.filter((each) => each.name)) {
    const { x, y } = spot(...zone.middle);
    if (zone.rings.some((ring) => lengthOf(ring) > 200) && inside(context, zone.rings, x, y)) labels.at(zone.name, x, y);
  }
  labels.style(`500 ${zoom < 17 ? 9.5 : 11}px ${FONT}`, INK.name, INK.halo);
  streets.filter((each) => each.name).slice(0, 600).forEach(({ name, line }) => labels.along(name, line, 360));
  labels.style(`italic 600 10px ${FONT}`, INK.range, INK.halo);
  writeRanges(labels, segments);
  labels.style(`10px ${FONT}`, INK.number, INK.halo);
  if (zoom >= 18) points.filter((each) => each.number).forEach(({ x, y, number }) => labels.at(number, x, y - 9));
}

function inside(context, rings, x, y) {
  const scale = context.getTransform().a;
  context.beginPath();
  rings.forEach((ring) => trace(context, ring));
  return context.isPointInPath(x * scale, y * scale, "evenodd");
}
