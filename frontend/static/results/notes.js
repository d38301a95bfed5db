// Saves a finding's note where it stands, in the workbench's panel and in the field check list.
import { textElement } from "../maps/map.js";

function hasUnsavedNote(container) {
  const isChanged = (input) => (input.type === "checkbox" ? input.checked !== input.defaultChecked : input.value !== input.defaultValue);
  return [...container.querySelectorAll("[data-note] :is(textarea, [type=checkbox])")].some(isChanged);
}

export const mayLeaveNote = (container) => !hasUnsavedNote(container) || window.confirm("Drop the note that you typed? It is not saved.");

export function saveNotes(container, onSaved = () => {}) {
  window.addEventListener("beforeunload", (event) => hasUnsavedNote(container) && event.preventDefault());
  container.addEventListener("submit", async (event) => {
    const note = event.target.closest("[data-note]");
    if (!note) return;
    event.preventDefault();
    const response = await fetch(event.target.action, { method: "POST", body: new FormData(event.target) }).catch(() => null);
    if (!response || response.redirected || !(response.ok || [400, 409].includes(response.status))) {
      const failure = textElement("span", "It was not saved. Try again when you have a connection.", "text-bad");
      return note.querySelector("[role=status]").replaceChildren(failure);
    }
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("[data-note]");
    if (fresh) note.replaceWith(fresh);
    fresh?.querySelector("button").focus();
    if (response.ok) onSaved();
  });
}
