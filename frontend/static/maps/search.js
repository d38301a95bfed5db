import { textElement } from "./map.js";

const MOST = 6; // As in submissions/locator/places.py.

/** The match that may be taken unseen: the only one that is what was typed. */
export function theOneMeant(matches) {
  const exact = matches.filter((match) => match.exact);
  return exact.length === 1 ? exact[0] : undefined;
}

/**
 * Lists matches under a text box as the user types. `find(text, signal)` gives objects with a `label` and `exact`, and
 * `onChoose` gets the one that was picked, and what had been typed. Enter picks only `theOneMeant`.
 */
export function suggest(input, list, find, onChoose, { enterPicks = true } = {}) {
  let timer = null, controller = null;
  const line = (text) => {
    const item = document.createElement("li");
    item.append(textElement("p", text, "muted"));
    return item;
  };
  const say = (text) => list.replaceChildren(line(text));
  const pick = (match) => {
    list.replaceChildren();
    const typed = input.value;
    input.value = match.label;
    onChoose(match, typed);
  };

  async function look(byEnter) {
    clearTimeout(timer);
    controller?.abort();
    controller = new AbortController();
    if (input.value.trim().length < 3) return list.replaceChildren();
    try {
      const matches = await find(input.value.trim(), controller.signal);
      if (!matches.length) return say("Nothing on the map matches that.");
      if (byEnter && theOneMeant(matches)) return pick(theOneMeant(matches));
      const firstGuess = matches.findIndex((match) => !match.exact);
      list.replaceChildren(...matches.flatMap((match, index) => {
        const item = document.createElement("li");
        const button = item.appendChild(Object.assign(textElement("button", match.label), { type: "button" }));
        if (match.note) button.append(textElement("span", match.note, "cell-note"));
        button.addEventListener("click", () => pick(match));
        if (index === firstGuess) return [line(index ? "Or did you mean" : "No exact match. Did you mean"), item];
        return !index && byEnter ? [line("Which one?"), item] : [item];
      }));
      if (matches.length >= MOST) list.append(line("There may be more. Add the town to narrow it down."));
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
