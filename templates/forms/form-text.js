// Longer text, edited as it will look. The box with the standard's tags stays in the form, hidden, and follows each edit.
const TAG = /(<!--.*?-->|<\?.*?\?>|<\/?[\w:.-]+(?:\s[^<>]*)?\/?>)/s;
const wordsOf = (box) => box.closest(".f-form").dataset;
const stylesOf = (box) => JSON.parse(wordsOf(box).styles);
const nameOf = (tag) => tag.match(/^<\/?([\w:.-]+)/)?.[1] ?? tag.slice(0, 2);
const isKnown = (box, part) => TAG.test(part) && part[0] === "<" && box.dataset.tags.split(" ").includes(nameOf(part));

function grow(box) {
  if (CSS.supports("field-sizing", "content") || !box.offsetParent) return;
  box.style.height = "auto";
  box.style.height = `${box.scrollHeight + 2}px`;
}

function elementFor(box, opening) {
  const [name, styles] = [nameOf(opening), stylesOf(box)];
  const html = Object.hasOwn(styles, name) ? styles[name].html : "span";
  const element = document.createElement(html === "a" ? "u" : html);
  const isWhole = !/^<[\w]/.test(opening) || opening.endsWith("/>");
  Object.assign(element.dataset, { opening, closing: isWhole ? "" : `</${name}>` });
  element.title = html === "a" ? (opening.match(/"([^"]*)"/)?.[1] ?? "") : "";
  if (isWhole) element.contentEditable = "false";
  return element;
}

function rendered(box) {
  const open = [document.createDocumentFragment()];
  for (const part of box.value.split(TAG)) {
    if (!isKnown(box, part)) open.at(-1).append(part.replaceAll("&lt;", "<").replaceAll("&amp;", "&"));
    else if (part[1] === "/") open.length > 1 && open.pop();
    else if (open.at(-1).appendChild(elementFor(box, part)).dataset.closing) open.push(open.at(-1).lastChild);
  }
  return open[0];
}

function written(box, node) {
  if (node.nodeType === Node.TEXT_NODE) {
    const parts = node.data.replace(/&(lt|amp);/g, "&amp;$1;").split(TAG);
    return parts.map((part) => (isKnown(box, part) ? part.replaceAll("<", "&lt;") : part)).join("");
  }
  const inside = [...node.childNodes].map((child) => written(box, child)).join("");
  const { opening, closing } = node.dataset;
  if (opening) return inside || !closing ? opening + inside + closing : "";
  return node.matches("br") ? "\n" : node.matches("div:not(.f-rich)") && node.previousSibling ? `\n${inside.replace(/\n$/, "")}` : inside;
}

function store(box) {
  box.rich.normalize();
  box.value = written(box, box.rich).replace(/\n+$/, "");
  box.dispatchEvent(new Event("input", { bubbles: true }));
}

function enrich(box) {
  box.rich = Object.assign(document.createElement("div"), { className: "form-control f-rich", role: "textbox", ariaMultiLine: "true" });
  Object.assign(box.rich, { contentEditable: "plaintext-only", ariaLabel: box.ariaLabel || box.labels[0]?.textContent });
  box.rich.append(rendered(box));
  box.rich.addEventListener("input", () => store(box));
  const hadFocus = document.activeElement === box;
  box.before(box.rich);
  box.removeAttribute("aria-label");
  box.hidden = true;
  if (!hadFocus) return;
  box.rich.focus();
  getSelection().selectAllChildren(box.rich);
  getSelection().collapseToEnd();
}

// Puts a style on the selected words, or takes it off the words around the caret.
function toggle(box, name) {
  const range = getSelection().rangeCount && getSelection().getRangeAt(0);
  if (!range || !box.rich.contains(range.commonAncestorContainer)) return box.rich.focus();
  const { address, inner } = stylesOf(box)[name];
  const styled = [...box.rich.querySelectorAll("[data-opening]")].find((each) => nameOf(each.dataset.opening) === name && each.contains(range.commonAncestorContainer));
  if (styled) {
    styled.replaceWith(...(inner ? [styled.textContent] : styled.childNodes));
  } else if (!range.collapsed) {
    const url = address && prompt(wordsOf(box).address, "https://");
    if (address && !url) return;
    const element = elementFor(box, address ? `<${name} ${address}="${url.replace(/["<>\s]/g, encodeURIComponent)}">` : `<${name}>`);
    (inner ? element.appendChild(elementFor(box, `<${inner}>`)) : element).append(range.extractContents());
    range.insertNode(element);
  }
  store(box);
}

async function previewMarkdown(box) {
  const [shown, text] = [box.closest(".f-input").querySelector(".f-preview"), box.value];
  const body = new URLSearchParams({ text, csrf: box.form.elements.csrf.value });
  const answer = await fetch(wordsOf(box).markdown, { method: "POST", body }).catch(() => null);
  const html = answer?.ok && !answer.redirected ? await answer.text() : "";
  if (text === box.value) Object.assign(shown, { innerHTML: html, hidden: !html });
}

export function enhanceText(scope) {
  scope.querySelectorAll("textarea[data-check]").forEach(grow);
  for (const box of scope.querySelectorAll("textarea.f-markdown")) if (box.value) previewMarkdown(box);
  for (const box of scope.querySelectorAll("[data-tags]")) {
    const hasMarkup = box.value.split(TAG).some((part) => isKnown(box, part) && Object.hasOwn(stylesOf(box), nameOf(part)));
    if (!box.rich && (box.matches(".f-paragraph") || hasMarkup)) enrich(box);
  }
}

document.addEventListener("input", ({ target }) => {
  if (target.matches("textarea[data-check]")) grow(target);
  if (!target.matches(".f-markdown")) return;
  clearTimeout(target.timer);
  target.timer = setTimeout(() => previewMarkdown(target), 300);
});

// The selection must outlive the press.
document.addEventListener("mousedown", (event) => event.target.closest("[data-wrap]") && event.preventDefault());
document.addEventListener("click", ({ target }) => {
  const box = target.closest("[data-wrap]")?.closest(".f-input").querySelector("[data-tags]");
  if (box && !box.rich) enrich(box);
  if (box) toggle(box, target.closest("[data-wrap]").dataset.wrap);
});
