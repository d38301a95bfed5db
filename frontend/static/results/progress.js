// The bar with the accuracy that the fixes and edits reach, and what the edits change on the map.
import { pin } from "../maps/map.js";

const RECOUNT_MILLISECONDS = 1000;

/** Draws findings that an edit causes. Each has what `Caused` does in submissions/fixes/effects.py. */
export function drawCaused(caused, group, onChosen) {
  for (const { latitude, longitude, severity, message, layer, object_id } of caused) {
    const marker = pin([latitude, longitude], { kind: severity, title: message, interactive: Boolean(onChosen) }).addTo(group);
    if (onChosen && object_id !== null) marker.on("click", () => onChosen(`layer=${layer}&object_id=${object_id}`));
  }
}

/** Marks features in green. */
export function drawEdited(shapes, group) {
  const style = { className: "shape pin-done", interactive: false };
  const pointToLayer = (_, spot) => L.circleMarker(spot, { ...style, radius: 7, weight: 2, fillOpacity: 0.2 });
  for (const shape of shapes) {
    L.geoJSON(shape, { pointToLayer, style: shape.type.includes("Line") ? { ...style, weight: 9, opacity: 0.3 } : undefined }).addTo(group);
  }
}

/** `onChange` is called when the edits, or what they clear and cause, have changed. */
export function followProgress(bar, map, onChange, onChosen) {
  const group = L.layerGroup().addTo(map);
  const asSent = map.base.url;
  let version = "", timer = null;

  function draw() {
    clearTimeout(timer);
    const marked = JSON.parse(bar.querySelector("script")?.textContent ?? "null");
    if (marked?.is_recounting) timer = setTimeout(reload, RECOUNT_MILLISECONDS);
    if (!marked || marked.version === version) return false;
    version = marked.version;
    group.clearLayers();
    drawEdited(marked.shapes, group);
    drawCaused(marked.caused, group, onChosen);
    map.base.setUrl(version ? `${asSent}?edits=${version}` : asSent);
    return true;
  }

  function show(html) {
    bar.innerHTML = html;
    return draw() && onChange();
  }

  async function reload() {
    const response = await fetch(bar.dataset.url).catch(() => null);
    if (response?.ok && !response.redirected) await show(await response.text());
  }

  draw();
  return { show, reload };
}
