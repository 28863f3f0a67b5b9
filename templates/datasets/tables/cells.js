// Rows of inputs that work like a spreadsheet: Enter and the arrows go up and down, and a pasted block fills many.
// A [data-cells] has [data-row] children. Each has [data-cell] children, and perhaps a [data-name].
const inside = (row, selector) => [...row.querySelectorAll(selector)].filter((each) => each.closest("[data-row]") === row);
const cellsOf = (row) => inside(row, "[data-cell]");
const controlOf = (cell) => [...(cell?.querySelectorAll("input, textarea, select") ?? [])].find((each) => !each.closest("[hidden]"));
const plain = (text) => text.toLowerCase().replace(/[\s_.-]/g, "");
const nameOf = (row) => plain(inside(row, "[data-name]")[0]?.textContent ?? "");

function parse(text) {
  const rows = [[]];
  const cell = /"((?:[^"]|"")*)"(?=\t|\r?\n|$)|([^\t\r\n]*)/y;
  for (let at = 0; at < text.length; at += 1) {
    cell.lastIndex = at;
    const [whole, quoted, bare] = cell.exec(text);
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim());
    at += whole.length + (text.startsWith("\r\n", at + whole.length) ? 1 : 0);
    if (text[at] !== "\t" && at + 1 < text.length) rows.push([]);
  }
  return rows;
}

function put(control, text) {
  const option = control?.options && [...control.options].find((each) => [each.value, each.text].map(plain).includes(plain(text)));
  if (!control || (control.options && !option)) return false;
  control.value = option ? option.value : text;
  for (const kind of ["input", "change"]) control.dispatchEvent(new Event(kind, { bubbles: true }));
  return true;
}

// The type decides which boxes a row has, so it goes in first. Returns the texts that had no place.
function fill(row, start, texts) {
  const cells = row ? cellsOf(row).slice(start) : [];
  const pairs = texts.map((text, n) => [cells[n], text]).filter(([, text]) => text);
  pairs.sort(([one], [other]) => Boolean(controlOf(other)?.options) - Boolean(controlOf(one)?.options));
  return pairs.filter(([cell, text]) => !put(controlOf(cell), text)).map(([, text]) => text);
}

// Lines that start with the rows' names go to those rows, in whatever order. Others go down from the cell.
function paste(cell, lines) {
  let row = cell.closest("[data-row]");
  const rows = [...row.parentElement.children];
  const named = (line) => rows.find((each) => line.length > 1 && nameOf(each) && nameOf(each) === plain(line[0]));
  if (lines.some(named) && lines.filter(named).length * 2 >= lines.length) {
    const blank = () => row.parentElement.querySelector(":scope > [data-new]:last-child");
    return lines.flatMap((line) => (named(line) ? fill(named(line), 0, line.slice(1)) : fill(blank(), 0, line)));
  }
  const start = cellsOf(row).indexOf(cell);
  return lines.flatMap((line) => {
    const unplaced = fill(row, start, line);
    row = row?.nextElementSibling;
    return unplaced;
  });
}

function neighbour(cell, step) {
  const from = cell.closest("[data-row]");
  const place = cellsOf(from).indexOf(cell) - cellsOf(from).length;
  const next = step > 0 ? "nextElementSibling" : "previousElementSibling";
  for (let row = from[next]; row; row = row[next]) {
    const control = controlOf(cellsOf(row).at(place));
    if (control) return control;
  }
  return null;
}

export function enhanceCells(form, report) {
  form.addEventListener("paste", (event) => {
    const [cell, text] = [event.target.closest("[data-cell]"), event.clipboardData.getData("text/plain")];
    if (!cell || !/[\t\n]/.test(text.trimEnd())) return;
    event.preventDefault();
    report(paste(cell, parse(text)));
  });
  form.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const cell = target.closest("[data-cell]");
    const needsArrows = target.matches("select, [list]") || target.value?.includes("\n");
    const step = key === "Enter" ? (event.shiftKey ? -1 : 1) : !needsArrows && { ArrowDown: 1, ArrowUp: -1 }[key];
    if (!cell || !step || event.isComposing || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const control = neighbour(cell, step);
    control?.focus();
    control?.select?.();
  });
}
