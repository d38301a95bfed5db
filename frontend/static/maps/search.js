import { textElement } from "./map.js";

/**
 * Lists matches under a text box as the user types. `find(text, signal)` gives objects with a `label`, and
 * `onChoose` gets the one that was picked, and what had been typed. Enter picks the first.
 */
export function suggest(input, list, find, onChoose, { enterPicks = true } = {}) {
  let timer = null, controller = null;
  const say = (text) => {
    const item = document.createElement("li");
    item.append(textElement("p", text, "muted"));
    list.replaceChildren(item);
  };
  const pick = (match) => {
    list.replaceChildren();
    const typed = input.value;
    input.value = match.label;
    onChoose(match, typed);
  };

  async function look(pickFirst) {
    clearTimeout(timer);
    controller?.abort();
    controller = new AbortController();
    if (input.value.trim().length < 3) return list.replaceChildren();
    try {
      const matches = await find(input.value.trim(), controller.signal);
      if (!matches.length) return say("Nothing was found by that name.");
      if (pickFirst) return pick(matches[0]);
      list.replaceChildren(...matches.map((match) => {
        const item = document.createElement("li");
        const button = item.appendChild(Object.assign(textElement("button", match.label), { type: "button" }));
        if (match.note) button.append(textElement("span", match.note, "cell-note"));
        button.addEventListener("click", () => pick(match));
        return item;
      }));
    } catch (error) {
      if (error.name !== "AbortError") say("The search could not be reached. Try again.");
    }
  }

  if (input === document.activeElement) look(); // Typing began before this script had loaded.
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(look, 200);
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && enterPicks) look(true);
    else if (event.key === "ArrowDown") list.querySelector("button")?.focus();
    else if (event.key === "Escape") list.replaceChildren();
    else return;
    event.preventDefault();
  });
}

export async function getJson(address, query, signal) {
  const url = new URL(address, location.href);
  Object.entries(query).forEach(([name, value]) => url.searchParams.set(name, value));
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}
