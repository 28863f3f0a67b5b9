// The generated form in the browser: add, open, remove and reorder rows, switch branches, and save.
// The order of rows in the page is the order that is submitted, so moving a row needs no bookkeeping.
import { check } from "./form-checks.js";
import { enhanceText } from "./form-text.js";
import { enhanceLookups } from "./form-lookups.js";
import { enhanceNames } from "./form-names.js";
import { enhanceMaps } from "./map.js";
import { save } from "./form-saving.js";

const own = (element, selector, boundary) =>
  [...element.querySelectorAll(selector)].filter((found) => found.parentElement.closest(boundary) === element);
const rowsOf = (list) => own(list, ".f-row", ".f-list");
const words = (element) => element.closest(".f-form").dataset;

function announce(element, text) {
  element.closest(".f-form").querySelector(".f-live").textContent = text;
}

function touch(element) {
  element.dispatchEvent(new Event("form:changed", { bubbles: true }));
}

async function fetchPart(element, query) {
  const url = new URL(words(element).parts, location.href);
  for (const [name, value] of new URLSearchParams(query)) url.searchParams.set(name, value);
  const problem = element.closest(".f-form").querySelector(".f-problem");
  const response = await fetch(url).catch(() => null);
  problem.hidden = Boolean(response?.ok && !response.redirected);
  if (!problem.hidden) {
    problem.textContent = words(element).unreachable;
    return null;
  }
  const holder = document.createElement("template");
  holder.innerHTML = await response.text();
  return holder.content;
}

function enhance(scope) {
  scope.querySelectorAll(".f-switch").forEach((choice) => showBranches(choice.closest(".f-block")));
  [scope.closest(".f-list"), ...scope.querySelectorAll(".f-list")].filter(Boolean).forEach(refresh);
  scope.querySelectorAll("[data-check]").forEach((input) => input.value && check(input));
  enhanceText(scope);
  enhanceLookups(scope);
  enhanceNames(scope);
  enhanceMaps(scope);
}

function refresh(list) {
  const rows = rowsOf(list);
  list.classList.toggle("f-full", rows.length >= Number(list.dataset.most || Infinity));
  list.classList.toggle("f-several", rows.length > 1);
  rows.forEach((row, n) => own(row, ".f-number", ".f-row").forEach((number) => (number.textContent = n + 1)));
}

function arrive(element, focus = true) {
  enhance(element);
  element.dispatchEvent(new Event("form:added", { bubbles: true }));
  if (focus) element.querySelector("input:not([type=hidden], [type=radio], [hidden]), [contenteditable], textarea:not([hidden]), select, summary")?.focus();
}

export function place(list, row, after = null) {
  if (after) after.after(row);
  else list.querySelector(":scope > .f-rows").append(row);
  arrive(row);
  touch(row);
}

export const isBlank = (row) => row.hasAttribute("data-new") && !row.matches(".f-copy, :has(.f-copy)") &&
  ![...row.querySelectorAll("[data-check]")].some((input) => input.value);

async function addRow(control, query, after = null) {
  const part = await fetchPart(control, query);
  const row = part?.firstElementChild;
  if (row) place(control.closest(".f-list"), row, after);
  return row;
}

const adderOf = (row) => own(row.closest(".f-list"), "[data-do=add]", ".f-list")[0];

export function addAfter(row) {
  const adder = adderOf(row);
  return adder && addRow(adder, adder.dataset.query, row);
}

// Enter starts the next row. What is typed while that row is being fetched belongs in it, and so does a further Enter.
const pendingBreaks = new WeakMap();

async function continueBelow(box, row, offset) {
  if (pendingBreaks.has(box)) return pendingBreaks.get(box).push(offset);
  const [offsets, added, adder] = [[offset], [], adderOf(row)];
  pendingBreaks.set(box, offsets);
  while (added.length < offsets.length) {
    const part = await fetchPart(adder, adder.dataset.query);
    if (!part) break;
    added.push(part.firstElementChild);
  }
  pendingBreaks.delete(box);
  const [text, ends] = [box.value, offsets.slice(1, added.length)];
  added.forEach((next, n) => {
    const input = next.querySelector("input[data-check]");
    const typed = text.slice(offsets[n], ends[n]);
    if (input && typed) input.value = typed;
    if (input && !n) box.value = text.slice(0, offset);
    place(row.closest(".f-list"), next, added[n - 1] ?? row);
  });
}

async function addField(control, query, focus = true) {
  const part = await fetchPart(control, query);
  if (!part) return null;
  const field = part.firstElementChild;
  if (control.matches(".f-pending")) control.replaceWith(field);
  else (field.dataset.when && control.closest(".f-extras") ? control.closest(".f-extras") : control.closest(".f-more")).before(field);
  arrive(field, focus);
  return field;
}

async function open(details) {
  const query = details.dataset.open;
  delete details.dataset.open;
  const part = await fetchPart(details, query);
  if (!part) return Object.assign(details, { open: false }).setAttribute("data-open", query);
  details.append(part);
  arrive(details, false);
}

async function showMore(button) {
  button.disabled = true;
  const part = await fetchPart(button, button.dataset.page);
  button.disabled = false;
  if (!part) return;
  const list = button.closest(".f-list");
  const shown = new Map(rowsOf(list).map((row) => [row.id, row]));
  const dropped = new Set([...button.form.querySelectorAll(".f-dropped")].map((input) => `f-${input.value}`));
  for (const element of [...part.children]) {
    const twin = shown.get(element.id);
    if (twin && button.compareDocumentPosition(twin) & Node.DOCUMENT_POSITION_FOLLOWING) button.before(twin);
    else if (!twin && !dropped.has(element.id)) button.before(element);
  }
  button.remove();
  enhance(list);
}

function move(row, step) {
  const rows = rowsOf(row.closest(".f-list"));
  const target = rows.indexOf(row) + step;
  if (!rows[target]) return;
  // The neighbour moves, not the row, so the focus stays where it is.
  if (step < 0) row.after(rows[target]);
  else row.before(rows[target]);
  refresh(row.closest(".f-list"));
  announce(row, words(row).moved.replace("{}", target + 1));
  touch(row);
}

export function remove(row) {
  const list = row.closest(".f-list");
  const notice = row.closest(".f-form").querySelector("template.f-removed").content.firstElementChild.cloneNode(true);
  Object.assign(notice.querySelector("input"), { name: list.dataset.drops, value: row.id.slice(2) });
  notice.querySelector("button").addEventListener("click", () => {
    notice.replaceWith(row);
    arrive(row);
  });
  row.replaceWith(notice);
  refresh(list);
  touch(list);
  notice.querySelector("button").focus();
  if (isBlank(row)) {
    notice.remove();
    own(list, ".f-adders", ".f-list")[0]?.querySelector("button, select")?.focus();
  }
}

// A hidden branch is a disabled fieldset: it keeps what was typed in it, and is not submitted.
function showBranches(block) {
  const chosen = {};
  const isHidden = ({ dataset }) => Object.entries(JSON.parse(dataset.when || "{}"))
    .some(([choice, branches]) => choice in chosen && !branches.includes(chosen[choice]));
  for (const choice of own(block, ".f-switch", ".f-block")) {
    if (!isHidden(choice)) chosen[choice.dataset.choice] = Number(choice.querySelector(":checked, [type=hidden]")?.value ?? -1);
  }
  for (const element of own(block, "[data-when]", ".f-block")) {
    const hidden = isHidden(element);
    Object.assign(element, { hidden, disabled: hidden });
    if (!hidden && element.dataset.field) {
      const query = element.dataset.field;
      delete element.dataset.field;
      addField(element, query, false).then((field) => (field ? showBranches(block) : (element.dataset.field = query)));
    }
  }
}

// An entry of a menu shows its branch in place of the one that was shown.
async function choose(button, option) {
  const [block, query] = [button.closest(".f-block"), new URLSearchParams(option.value)];
  const isThere = own(block, ".f-list", ".f-block").some(({ dataset }) => dataset.list === `l:${query.get("key")}:${query.get("field")}`);
  if (!isThere && !(await addField(button, option.value))) return;
  for (const [name, branch] of Object.entries(JSON.parse(option.dataset.chooses))) {
    for (const input of block.querySelectorAll(`input[name="${name}"]`)) {
      if (input.type === "hidden") input.value = branch;
      else input.checked = Number(input.value) === branch;
    }
  }
  showBranches(block);
  touch(block);
}

const ACTIONS = {
  add: (button) => addRow(button, button.dataset.query),
  another: (button) => addAfter(button.closest(".f-row")),
  up: (button) => move(button.closest(".f-row"), -1),
  down: (button) => move(button.closest(".f-row"), 1),
  remove: (button) => remove(button.closest(".f-row")),
  page: showMore,
  extras: (button) => {
    const extras = own(button.closest(".f-row"), ".f-extras", ".f-row")[0];
    extras.hidden = !extras.hidden;
    button.setAttribute("aria-expanded", !extras.hidden);
  },
  pick: async (button) => {
    const select = button.parentElement.querySelector("select");
    const option = select.selectedOptions[0];
    if (!select.value) return select.focus();
    select.selectedIndex = 0;
    if (!button.closest(".f-more")?.contains(select)) return addRow(button, option.value);
    if (option.dataset.chooses) return choose(button, option);
    const choice = option.value[0] === "#" && button.form.querySelector(`fieldset[name="${option.value.slice(1)}"]`);
    if (choice) {
      choice.classList.remove("f-tucked");
      choice.querySelector("input").focus();
    }
    if (choice || (await addField(button, option.value))) option.remove();
  },
};

document.addEventListener("click", (event) => {
  const button = event.target.closest(".f-form [data-do]");
  if (button) ACTIONS[button.dataset.do]?.(button);
});

document.addEventListener("change", ({ target }) => {
  if (target.matches(".f-switch input")) showBranches(target.closest(".f-block"));
});

document.addEventListener("toggle", ({ target }) => target.open && target.dataset.open && open(target), true);

document.addEventListener("keydown", (event) => {
  const { target, key, altKey } = event;
  if (altKey && ["ArrowUp", "ArrowDown"].includes(key)) {
    const row = target.closest(".f-several > .f-rows > .f-row");
    if (!row) return;
    event.preventDefault();
    move(row, key === "ArrowUp" ? -1 : 1);
  } else if (key === "Enter" && !event.defaultPrevented && !event.isComposing && target.matches("input[data-check]")) {
    const row = target.closest(".f-row");
    if (!row?.matches(".f-list:not(.f-seldom, .f-full) > .f-rows > .f-value") || !adderOf(row)) return;
    event.preventDefault();
    continueBelow(target, row, event.isTrusted ? target.value.length : event.detail);
  }
});

function start() {
  document.querySelectorAll(".f-form").forEach(enhance);
  document.querySelectorAll("[data-load]").forEach(async (holder) => {
    const response = await fetch(holder.dataset.load).catch(() => null);
    holder.innerHTML = response?.ok && !response.redirected ? await response.text() : "";
  });
  const wanted = document.querySelector(".f-form .f-noted") || document.querySelector(".f-form .f-focus");
  for (let above = wanted; above; above = above.parentElement) {
    if (above.matches("details")) above.open = true;
    if (above.matches(".f-extras")) above.hidden = false;
  }
  wanted?.scrollIntoView({ block: "center" });
  wanted?.querySelector("input:not([type=hidden]), [contenteditable], textarea:not([hidden]), select, button")?.focus({ preventScroll: true });
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-editor]") || event.defaultPrevented) return;
  event.preventDefault();
  save(event.target, event.submitter).then((replaced) => replaced && start());
});

start();
