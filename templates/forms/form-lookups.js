// Suggestions for a box. A chosen one fills in the boxes of its item, each known by its data-part.
import { addAfter } from "./forms.js";

const WAIT = 250;
const sourcesOf = (box) => JSON.parse(box.closest(".f-form").dataset.lookups || "{}");
export const itemOf = (box) => box.closest("[data-item]") ?? box.closest(".f-row");
export const partsOf = (item, part) => [...item.querySelectorAll(`[data-part="${part}"]`)].filter((box) => itemOf(box) === item);

export function put(box, text) {
  box.value = text;
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

// An organisation's identifier goes in a box of its own, or else beside the person's.
async function boxFor(item, part) {
  const identifiers = partsOf(item, "identifier");
  if (part !== "ror" || partsOf(item, part).length || !identifiers.length) return partsOf(item, part)[0];
  const free = identifiers.find((box) => !box.value || box.value.includes("ror.org/"));
  return free ?? (await addAfter(identifiers.at(-1).closest(".f-row")))?.querySelector("[data-part=identifier]");
}

// A vocabulary that a whole set of keywords shares must hold for all of them, so another one starts a new set.
async function withRoom(box, values) {
  const [shared] = partsOf(itemOf(box), "thesaurus");
  const others = partsOf(itemOf(box), "keyword").filter((each) => each !== box && each.value);
  if (!shared || !others.length || shared.value === (values.thesaurus ?? shared.value)) return box;
  const added = (await addAfter(itemOf(box)))?.querySelector("[data-part=keyword]");
  if (added) put(box, "");
  else delete values.thesaurus;
  return added ?? box;
}

async function take(from, values) {
  const box = await withRoom(from, values);
  for (const [part, text] of Object.entries(values)) {
    const target = part === box.dataset.part ? box : await boxFor(itemOf(box), part);
    if (target) put(target, text);
  }
  box.focus();
}

class Lookup {
  constructor(box, address) {
    Object.assign(this, { box, address, found: [], at: -1 });
    this.list = Object.assign(document.createElement("div"), { className: "f-suggestions", id: `s-${box.id}`, role: "listbox", hidden: true });
    this.list.ariaLabel = box.ariaLabel || box.labels[0]?.textContent;
    box.after(this.list);
    Object.assign(box, { role: "combobox", ariaExpanded: "false", ariaAutoComplete: "list" });
    box.setAttribute("aria-controls", this.list.id);
    box.addEventListener("input", (event) => event.isTrusted && this.later());
    box.addEventListener("focus", () => !box.value && this.later(0));
    box.addEventListener("blur", () => this.close());
    box.addEventListener("keydown", (event) => this.key(event));
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
    this.list.addEventListener("click", ({ target }) => this.choose([...this.list.children].indexOf(target.closest("[role=option]"))));
  }

  later(wait = WAIT) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.search(), wait);
  }

  async search() {
    const url = (this.latest = new URL(this.address, location.href));
    const names = this.box.dataset.lookup === "orcid" ? ["given_name", "surname"].flatMap((part) => partsOf(itemOf(this.box), part)) : [];
    url.searchParams.set("q", this.box.value || names.map((each) => each.value).join(" "));
    const found = await fetch(url).then((answer) => (answer.ok ? answer.json() : null)).catch(() => null);
    if (url !== this.latest || document.activeElement !== this.box) return;
    if (!found) this.box.closest(".f-input").querySelector(".f-fault").textContent = this.box.closest(".f-form").dataset.lookupFailed;
    this.show(found ?? []);
  }

  show(found) {
    Object.assign(this, { found, at: -1 });
    this.list.replaceChildren(...found.map(({ label, detail }, n) => {
      const option = Object.assign(document.createElement("div"), { role: "option", id: `${this.list.id}-${n}`, textContent: label });
      option.append(" ", Object.assign(document.createElement("small"), { textContent: detail }));
      return option;
    }));
    this.list.hidden = !found.length;
    this.box.ariaExpanded = String(Boolean(found.length));
    this.box.removeAttribute("aria-activedescendant");
  }

  close() {
    clearTimeout(this.timer);
    this.latest = null;
    this.show([]);
  }

  key(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape" || (event.key === "Enter" && this.at < 0)) return this.close();
    if (!this.found.length || event.altKey || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (!step) return this.choose(this.at);
    this.at = (Math.max(this.at, -Math.sign(step + 1)) + step + this.found.length) % this.found.length;
    for (const [n, option] of [...this.list.children].entries()) option.ariaSelected = String(n === this.at);
    this.box.setAttribute("aria-activedescendant", this.list.children[this.at].id);
    this.list.children[this.at].scrollIntoView({ block: "nearest" });
  }

  choose(n) {
    const chosen = this.found[n];
    this.close();
    if (chosen) take(this.box, { ...chosen.values });
  }
}

export function enhanceLookups(scope) {
  for (const box of scope.querySelectorAll("input[data-lookup]")) {
    const address = sourcesOf(box)[box.dataset.lookup];
    if (address) box.lookup ||= new Lookup(box, address);
  }
}

// An identifier says who issued it.
document.addEventListener("input", ({ target }) => {
  const issuer = target.dataset?.part === "identifier" && target.value.match(/\b(ror|orcid)\.org\//);
  const directory = issuer && target.closest(".f-row").querySelector("[data-part=directory]");
  if (directory) directory.value = `https://${issuer[1]}.org`;
});

// An identifier that a look-up gave is no longer true once the name is typed over.
document.addEventListener("input", ({ target, isTrusted }) => {
  if (!isTrusted || target.dataset?.part !== "taxon") return;
  for (const box of ["taxon_id", "provider"].flatMap((part) => partsOf(itemOf(target), part))) box.value = "";
});
