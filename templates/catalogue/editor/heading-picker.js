// Offers established headings while a 5XX, the name of a name-title or a 37X term is typed.
const PAUSE_MS = 150;
const NAMES = "person,family,body,meeting";
const TYPES = { 370: "place", 372: "topic", 373: "body", 374: "topic" };
const list = Object.assign(document.createElement("ul"), { className: "cite-offers", id: "heading-offers" });
list.setAttribute("role", "listbox");
let box;
let timer;

const nameOf = (row) => row.querySelector(":scope > input").value.split(" ")[1];

// The field's tag and the types of authority that fit, if this box takes a heading.
function wanted(input) {
  const subfield = input.closest(".f-row.f-value");
  const field = subfield?.parentElement.closest(".f-row.f-compact");
  if (!field) return null;
  const [tag, code] = [nameOf(field), nameOf(subfield)];
  if (tag in TYPES) return (tag === "370" ? "abcefg" : "a").includes(code) && { tag, type: TYPES[tag] };
  if (code !== "a") return null;
  if (tag[0] === "5") return { tag, type: "" };
  return "14".includes(tag[0]) && [...field.querySelectorAll(".f-row.f-value")].some((row) => nameOf(row) === "t") && { tag, type: NAMES };
}

function close() {
  clearTimeout(timer);
  list.remove();
  box?.removeAttribute("aria-activedescendant");
}

async function offer(input, { tag, type }) {
  const q = input.value;
  const address = `${document.body.dataset.root}/headings/suggest?${new URLSearchParams({ q, type, limit: 8 })}`;
  const response = q.trim().length > 1 && (await fetch(address).catch(() => null));
  const results = (response?.ok ? (await response.json()).results : []).filter(({ kind }) => kind === "authority" || tag[0] === "3");
  if (input.value !== q || document.activeElement !== input || !results.length) return list.remove();
  box = input;
  // A later answer must not take away what the arrow keys have chosen.
  const chosen = list.isConnected && list.querySelector("[aria-selected=true]")?.firstChild.textContent;
  list.replaceChildren(...results.map((found, place) => {
    const item = Object.assign(document.createElement("li"), { id: `heading-offer-${place}`, textContent: found.heading });
    item.setAttribute("role", "option");
    item.ariaSelected = String(found.heading === chosen);
    if (found.heading === chosen) input.setAttribute("aria-activedescendant", item.id);
    item.append(Object.assign(document.createElement("small"), { textContent: found.matched === found.heading ? found.type_label : found.matched }));
    item.addEventListener("mousedown", (event) => {
      event.preventDefault();
      pick(found, tag);
    });
    return item;
  }));
  input.after(list);
}

function pick({ id, kind, heading }, tag) {
  close();
  if (kind === "authority") return submitWith("picked", JSON.stringify({ id, tag, typed: box.value }));
  box.value = heading;
  box.dispatchEvent(new Event("form:changed", { bubbles: true }));
}

// Sends the draft with one more value, and shows it again.
export function submitWith(name, value) {
  const button = Object.assign(document.createElement("button"), { name, value, hidden: true });
  document.querySelector(".marc-editor").append(button);
  button.click();
}

document.addEventListener("input", ({ target }) => {
  clearTimeout(timer);
  const asked = target.matches(".f-form input[type=text]") && wanted(target);
  if (asked) timer = setTimeout(offer, PAUSE_MS, target, asked);
});

document.addEventListener("focusout", close);

addEventListener("keydown", (event) => {
  if (!list.isConnected || event.altKey || event.ctrlKey) return;
  const items = [...list.children];
  const at = items.findIndex((item) => item.ariaSelected === "true");
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    const next = items.at((Math.max(at, step > 0 ? -1 : 0) + step) % items.length);
    for (const item of items) item.ariaSelected = String(item === next);
    box.setAttribute("aria-activedescendant", next.id);
  } else if (event.key === "Enter" && at >= 0) items[at].dispatchEvent(new MouseEvent("mousedown"));
  else if (event.key === "Escape") close();
  else return;
  event.preventDefault();
  event.stopImmediatePropagation();
}, true);
