// The grid of columns: each type shows its own fields, and lists of codes and reasons grow as they are typed.
import { enhanceCells } from "./cells.js";

const form = document.querySelector("[data-grid]");
const standardUnits = new Set([...document.querySelectorAll("#units option")].map((option) => option.value));

function showType(column, type) {
  for (const part of column.querySelectorAll("[data-for]")) part.hidden = !part.dataset.for.split(" ").includes(type);
}

function showReasons(column, listed) {
  const holder = column.querySelector("[data-reasons]");
  const codes = listed.split(";").map((code) => code.trim()).filter(Boolean);
  const rows = new Map([...holder.children].map((row) => [row.dataset.code, row]));
  for (const [code, row] of rows) row.hidden = !codes.includes(code);
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  for (const code of codes.filter((each) => !rows.has(each))) {
    const { reasons: at, label } = holder.dataset;
    const row = holder.appendChild(element("label", { className: "code" }));
    row.dataset.code = code;
    row.append(
      element("span", { textContent: code }),
      element("input", { type: "hidden", name: `explained-${at}`, value: code }),
      element("input", { className: "form-control form-control-sm", name: `reason-${at}`, placeholder: label }),
    );
  }
}

function keepBlankRow(row) {
  if (row.nextElementSibling) return;
  const blank = row.cloneNode(true);
  for (const input of blank.querySelectorAll("input")) input.value = "";
  row.after(blank);
}

form.addEventListener("change", ({ target }) => {
  const column = target.closest(".column");
  if (target.matches("[data-type]")) showType(column, target.value);
  if (target.matches("[name^=missing-]")) showReasons(column, target.value);
  if (target.matches("[name^=unit-]")) {
    column.querySelector("[data-custom-unit]").hidden = !target.value || standardUnits.has(target.value);
  }
});

form.addEventListener("input", ({ target }) => {
  const row = target.closest("[data-new]");
  if (row) keepBlankRow(row);
});

form.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-unit]")) return;
  const input = document.getElementById(target.getAttribute("aria-controls"));
  input.value = target.dataset.unit;
  for (const kind of ["input", "change"]) input.dispatchEvent(new Event(kind, { bubbles: true }));
});

if (form.querySelector("[data-unsaved]")) form.dispatchEvent(new Event("input"));

enhanceCells(form, (unplaced) => {
  const notice = form.querySelector("[data-unplaced]");
  notice.textContent = `${notice.dataset.unplaced} ${unplaced.slice(0, 12).join("; ")}${unplaced.length > 12 ? "…" : ""}`;
  notice.hidden = !unplaced.length;
});
