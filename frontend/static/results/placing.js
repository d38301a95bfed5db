// What the map does for the editor: its tools, a click for a place, the drawing of a road, and an edit's shapes.
import { drawShape, pin, textElement } from "../maps/map.js";
import { drawCaused, drawEdited } from "./progress.js";

const CLOSE_ENOUGH_ZOOM = 16;
const REACH_PIXELS = 12;
const FEET_IN_A_METER = 1 / 0.3048;
const MOST_SNAP_FEET = 100;

const asText = ({ lat, lng }) => `${lat.toFixed(7)}, ${lng.toFixed(7)}`;

/** `editor` has `open(query)` and `setPlace(name, value)` of editor.js. `layers` are the keys of those that can be edited. */
export function placeOn(map, layers, editor) {
  const [subject, tried] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  const pencil = new L.Draw.Polyline(map, {
    showLength: false,
    shapeOptions: { className: "shape pin-place", weight: 4, interactive: false },
    icon: L.divIcon({ className: "pin pin-place", iconSize: [14, 14] }),
    touchIcon: L.divIcon({ className: "pin pin-place", iconSize: [18, 18] }),
  });
  let wanted = "";

  const feetAcross = (pixels) => {
    const middle = map.getSize().divideBy(2);
    return Math.ceil(map.distance(map.containerPointToLatLng(middle), map.containerPointToLatLng(middle.add([pixels, 0]))) * FEET_IN_A_METER);
  };
  const near = (latlng, pixels) => new URLSearchParams({ kind: "near", place: asText(latlng), feet: feetAcross(pixels) });

  const tools = textElement("div", "", "map-tools");
  const addTool = (text, query) => {
    const button = tools.appendChild(Object.assign(textElement("button", text, "small"), { type: "button" }));
    button.addEventListener("click", () => editor.open(query()));
  };
  if (layers.includes("ssap")) addTool("Add a point", () => "kind=add&layer=ssap");
  if (layers.includes("rcl")) addTool("Draw a road", () => "kind=add&layer=rcl");
  if (tools.children.length) addTool("Edit at the center", () => near(map.getCenter(), 100));
  L.DomEvent.disableClickPropagation(tools);
  Object.assign(L.control({ position: "bottomright" }), { onAdd: () => tools }).addTo(map);

  map.on("click", ({ latlng }) => {
    if (wanted === "place") editor.setPlace("place", asText(latlng));
    else if (!wanted && tools.children.length && map.getZoom() >= CLOSE_ENOUGH_ZOOM) editor.open(near(latlng, REACH_PIXELS));
  });
  map.on(L.Draw.Event.CREATED, ({ layer }) => {
    editor.setPlace("line", JSON.stringify(layer.getLatLngs().map(({ lat, lng }) => [lng, lat])));
  });

  return {
    center: () => asText(map.getCenter()),
    snapFeet: () => Math.min(feetAcross(REACH_PIXELS), MOST_SNAP_FEET),

    /** What a click on the map gives the form: a "place", a "line", "nothing", or with "" the feature under it. */
    want(what) {
      wanted = what;
      map.getContainer().classList.toggle("placing", what === "place" || what === "line");
      if (what === "line") pencil.enable();
      else pencil.disable();
    },

    /** The feature that is being edited, or the place that was clicked. The map moves only if it is out of view. */
    showSubject(shape, place, goThere) {
      subject.clearLayers();
      tried.clearLayers();
      const spot = place?.split(",").map(Number);
      const drawn = shape ? drawShape(shape, "place", { interactive: false, weight: 6, opacity: 0.6 }) : spot?.every(Number.isFinite) && L.featureGroup([pin(spot, { interactive: false })]);
      if (!drawn) return;
      const bounds = drawn.addTo(subject).getBounds();
      if (goThere || !map.getBounds().intersects(bounds)) map.fitBounds(bounds, { padding: [60, 60], maxZoom: 18, animate: false });
    },

    /** Of frontend/results/editor.py, or of nothing to clear it. */
    showTried(drawing) {
      tried.clearLayers();
      if (!drawing) return;
      for (const shape of drawing.before) drawShape(shape, "was", { interactive: false, weight: 3 }).addTo(tried);
      drawEdited(drawing.after, tried);
      for (const shape of drawing.is_reshaped ? drawing.after.filter(({ type }) => type.includes("Line")) : []) {
        const positions = shape.type === "LineString" ? shape.coordinates : shape.coordinates.flat();
        drawShape(shape, "done", { interactive: false, weight: 3 }).addTo(tried);
        drawEdited([positions[0], positions.at(-1)].map((coordinates) => ({ type: "Point", coordinates })), tried);
        L.tooltip({ permanent: true, direction: "top", offset: [0, -6] }).setLatLng(L.GeoJSON.coordsToLatLng(positions[0])).setContent(textElement("span", "FROM")).addTo(tried);
      }
      drawCaused(drawing.caused, tried);
    },
  };
}
