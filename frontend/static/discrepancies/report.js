// The report form. It is sent without leaving the page, so that a failure loses nothing that was typed or chosen.
import { createMap, pin } from "../maps/map.js";
import { getJson, suggest, theOneMeant } from "../maps/search.js";

const [form, place, error] = ["report", "place", "error"].map((id) => document.getElementById(id));
const { key, spot, address, picture, problem, service } = form.elements;
const map = createMap(document.getElementById("map"));
const marker = pin([0, 0], { draggable: true });
let sending = false, searched = null;

async function choose(latlng) {
  const { lat, lng } = L.latLng(latlng).wrap();
  const chosen = (spot.value = `${lat.toFixed(6)}, ${lng.toFixed(6)}`);
  marker.setLatLng(latlng).addTo(map);
  const response = await fetch(`${form.dataset.place}?spot=${encodeURIComponent(chosen)}`).catch(() => null);
  const html = response?.ok && !response.redirected ? await response.text() : "";
  if (spot.value === chosen) place.innerHTML = html;
}

function clear() {
  spot.value = "";
  marker.remove();
  place.replaceChildren();
}

function show(latlng, zoom) {
  map.setView(latlng, zoom, { animate: false });
  choose(latlng);
}

map.on("click", ({ latlng }) => choose(latlng));
marker.on("dragend", () => choose(marker.getLatLng()));
// When Back loads the page afresh, the browser restores the other fields, but not these.
if (history.state?.sent && performance.getEntriesByType("navigation")[0]?.type === "back_forward") {
  ({ key: key.value, spot: spot.value, address: address.value, searched } = history.state.sent);
}
if (spot.value) show(spot.value.split(",").map(Number), 17);
place.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-clear]")) return;
  clear();
  address.focus();
});
// A place that was found for other words is no longer the one in question.
address.addEventListener("input", () => spot.value === searched && clear());

const find = (q, signal) => getJson(form.dataset.search, { q }, signal);
suggest(address, document.getElementById("choices"), find, (found, typed) => {
  // A guess only places the pin, unless it finishes what was begun. What was typed may be just what the map lacks.
  if (!found.exact && !found.label.toUpperCase().startsWith(typed.trim().toUpperCase())) address.value = typed;
  show([found.latitude, found.longitude], found.kind === "street" ? 16 : 18);
  searched = spot.value;
});

function fail(text) {
  error.textContent = text;
  error.hidden = false;
  error.scrollIntoView({ block: "nearest" });
  sending = false;
}

// The Back button may bring this page back just as it was left, in the middle of sending.
addEventListener("pageshow", () => {
  sending = false;
});

// Enter in a text box would press the first button of the form, which may be one that joins another report.
form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (sending) return;
  sending = true;
  error.hidden = true;
  const joins = event.submitter?.getAttribute("formaction");
  if (!joins && problem.value === "wrong-responder" && !service.value) return fail("Choose which one was wrong: police, fire or EMS.");
  if (picture.files[0]?.size > Number(picture.dataset.most)) return fail("The picture is over 10 MB. Choose a smaller one.");
  try {
    // Someone in a hurry types the address and picks nothing.
    const found = !spot.value && address.value.trim() && theOneMeant(await find(address.value).catch(() => []));
    if (found) spot.value = `${found.latitude.toFixed(6)}, ${found.longitude.toFixed(6)}`;
    history.replaceState({ sent: { key: key.value, spot: spot.value, address: address.value, searched } }, "");
    const body = new FormData(form);
    const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
    if (token) body.set("csrfmiddlewaretoken", token); // Signing in again changes it.
    const response = await fetch(joins ?? form.action, { method: "POST", body, headers: { Accept: "application/json" } });
    if (response.redirected) return fail("You have been signed out. Sign in again in another tab, then send it from here.");
    const answer = await response.json();
    if (answer.location) location.assign(answer.location);
    else fail(answer.error);
  } catch {
    fail("The report could not be sent. Nothing you typed is lost: send it again in a moment.");
  }
});
